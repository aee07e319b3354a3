// Dense indices of a Network's nodes, edges and groups, which the compiler keeps apart.
#pragma once

#include <cstdint>

namespace sureflow {

enum class NodeId : int32_t {};
enum class EdgeId : int32_t {};
enum class GroupId : int32_t {};

constexpr int Index(NodeId id) { return static_cast<int>(id); }
constexpr int Index(EdgeId id) { return static_cast<int>(id); }
constexpr int Index(GroupId id) { return static_cast<int>(id); }

// A capacity or a flow, in whole units of the network's Scale.
using Amount = int64_t;

}  // namespace sureflow
