// Requests for tests and load generators. Those made by reflection cover any RPC that is added.
#pragma once

#include <memory>
#include <vector>

#include "core/base/random.h"
#include "sureflow/v1/solve.pb.h"

namespace sureflow::testing {

using AnyMessage = std::unique_ptr<google::protobuf::Message>;

// Three edges; the optimum is 0.76.
v1::SolveRequest EasySolve();
// It has a flow within milliseconds, and no proof within minutes.
v1::SolveRequest HardSolve();
// EasySolve with an id so long that the answer has about this many bytes.
v1::SolveRequest BulkySolve(size_t bytes);

// The service's unary methods.
std::vector<const google::protobuf::MethodDescriptor*> UnaryMethods();

AnyMessage NewMessage(const google::protobuf::Descriptor& type);

// A request with nothing but these; one that takes no network has only the limits.
AnyMessage PlainRequest(const google::protobuf::MethodDescriptor& method,
                        const v1::Network& network, const v1::Limits& limits);

// A request on a small network or grid whose fields are mostly plausible, and now and then absurd.
AnyMessage RandomRequest(const google::protobuf::MethodDescriptor& method, const v1::Limits& limits,
                         Random& random);

// `bytes` with a few of them changed, dropped or cut off.
std::string Garbled(std::string bytes, Random& random);

}  // namespace sureflow::testing
