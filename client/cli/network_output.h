// Where `convert` and `generate` write a network, and in which format.
#pragma once

#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/session.h"
#include "core/network/spec.h"

namespace sureflow::cli {

class NetworkOutput {
 public:
  void Declare(Flags& flags);

  // Returns what the files written do not hold.
  absl::StatusOr<std::vector<std::string>> Write(const NetworkSpec& spec, const Session& session,
                                                 std::ostream& out) const;

 private:
  absl::StatusOr<std::string> Format(const Session& session) const;

  std::optional<std::string> format_;
  std::optional<std::string> path_;
  std::optional<std::string> nodes_path_;
};

}  // namespace sureflow::cli
