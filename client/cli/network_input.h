// The file that a command reads, and the flags that say how.
#pragma once

#include <string>
#include <vector>

#include "client/cli/session.h"
#include "sureflow/v1/network.pb.h"

namespace sureflow::cli {

class NetworkInput {
 public:
  void Declare(Flags& flags);
  absl::StatusOr<v1::Network> Load(Session& session) const;

 private:
  std::string content_;
  std::vector<std::string> sources_;
  std::vector<std::string> sinks_;
};

}  // namespace sureflow::cli
