#include "server/tokens.h"

#include <gtest/gtest.h>

namespace sureflow::server {
namespace {

TEST(TokensTest, OnlyAWholeTokenPasses) {
  const auto tokens = ParseTokens("# old\r\n0123456789abcdef\r\n\n  fedcba9876543210  \n").value();
  EXPECT_TRUE(BearsToken("Bearer 0123456789abcdef", tokens));
  EXPECT_TRUE(BearsToken("bearer fedcba9876543210", tokens));
  for (const char* header :
       {"", "Bearer ", "0123456789abcdef", "Bearer 0123456789abcde", "Bearer # old",
        "Bearer 0123456789abcdeF", "Bearer 0123456789abcdef0123456789abcdef"}) {
    EXPECT_FALSE(BearsToken(header, tokens)) << header;
  }
}

TEST(TokensTest, AFileWithoutAUsableTokenIsRefusedAndNotQuoted) {
  EXPECT_FALSE(ParseTokens("\n# none\n").ok());
  const std::string message(ParseTokens("0123456789abcdef\nhunter2\n").status().message());
  EXPECT_TRUE(message.starts_with("line 2"));
  EXPECT_EQ(message.find("hunter2"), std::string::npos);
}

}  // namespace
}  // namespace sureflow::server
