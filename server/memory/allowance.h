// How much memory this process may take, and how the default caps share it out.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>

namespace sureflow::server {

// The tightest memory limit of the process's control group and those above it. Reads cgroup v1
// and v2 from /proc and /sys under `root`.
std::optional<size_t> GroupMemoryLimit(const std::filesystem::path& root = "/");

// In bytes.
struct Allowance {
  static Allowance OfThisProcess();

  // The tightest of the limits that someone has set, which leaves out `machine`.
  std::optional<size_t> Imposed() const;
  size_t Least() const;
  // What jobs must leave free, because gRPC aborts if it cannot get memory.
  size_t Reserve() const { return Least() / 8; }

  size_t machine = 0;
  std::optional<size_t> group;          // On resident memory. Passing it gets the process killed.
  std::optional<size_t> address_space;  // ulimit -v.
  std::optional<size_t> data;           // ulimit -d.
};

// What the process has now, in bytes. All zero without /proc. Allocates nothing.
struct Footprint {
  static Footprint Now();

  size_t address_space = 0;
  size_t resident = 0;
  size_t data = 0;
};

}  // namespace sureflow::server
