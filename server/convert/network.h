// The Network message and NetworkSpec, each as the other.
#pragma once

#include "absl/status/statusor.h"
#include "core/network/spec.h"
#include "sureflow/v1/network.pb.h"

namespace sureflow {

// These refuse only kinds that this version does not know. Network::Create checks the values.
absl::StatusOr<NetworkSpec> FromProto(const v1::Network& network);
absl::StatusOr<NodeSpec> FromProto(const v1::Node& node);
absl::StatusOr<EdgeSpec> FromProto(const v1::Edge& edge);

v1::Network ToProto(const NetworkSpec& spec);
v1::Node ToProto(const NodeSpec& spec);
v1::Edge ToProto(const EdgeSpec& spec);

}  // namespace sureflow
