// gRPC's buffers as strings, and back.
#pragma once

#include <string>

namespace grpc {
class ByteBuffer;
}

namespace sureflow {

// Throws std::bad_alloc if the copy would eat into the memory that is kept for gRPC.
std::string ToString(const grpc::ByteBuffer& buffer);

// Takes the bytes over. gRPC would abort if it had no memory for a copy.
grpc::ByteBuffer ToBuffer(std::string bytes);

}  // namespace sureflow
