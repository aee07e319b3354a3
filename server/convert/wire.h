// Looks into serialized messages, and nests them, without parsing them. That keeps the work on
// gRPC's threads small however large a network is, and the transport free of the questions' types.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace google::protobuf {
class Descriptor;
class MethodDescriptor;
class ServiceDescriptor;
}  // namespace google::protobuf

namespace sureflow {

// Calls `visit` with each length-delimited field at the top of `message`, in order, and skips the
// other fields. Returns false if the bytes are no message.
bool ForEachNested(std::string_view message,
                   const std::function<void(int number, std::string_view bytes)>& visit);

// The message whose only field is `number`, holding `bytes`.
std::string Nest(int number, std::string_view bytes);

const google::protobuf::ServiceDescriptor& ServiceSchema();

// The RPC that takes this type of request. Requires that there is one.
const google::protobuf::MethodDescriptor& MethodTaking(const google::protobuf::Descriptor& request);

// Such as "/sureflow.v1.SureflowService/Solve".
std::string PathOf(const google::protobuf::MethodDescriptor& method);

inline constexpr char kStreamRpc[] = "StreamProgress";
inline constexpr int kStreamProgressField = 15;

// The field that carries a request of this type, and its answer, in a stream; 0 if none does.
int StreamFieldOf(const google::protobuf::Descriptor& request);

// Metadata keys.
inline constexpr char kAuthorizationKey[] = "authorization";
inline constexpr char kFinishKey[] = "x-finish-key";
inline constexpr char kRequestIdKey[] = "x-request-id";
inline constexpr char kRetryAfterKey[] = "grpc-retry-pushback-ms";

}  // namespace sureflow
