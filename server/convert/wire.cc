#include "server/convert/wire.h"

#include <cassert>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/io/coded_stream.h"
#include "sureflow/v1/service.pb.h"

namespace sureflow {
namespace {

namespace pb = google::protobuf;

enum WireType { kVarint = 0, kFixed64 = 1, kLengthDelimited = 2, kFixed32 = 5 };

static_assert(kStreamProgressField == v1::StreamProgressResponse::kProgressFieldNumber);

}  // namespace

bool ForEachNested(std::string_view message,
                   const std::function<void(int, std::string_view)>& visit) {
  pb::io::CodedInputStream input(reinterpret_cast<const uint8_t*>(message.data()), message.size());
  while (input.CurrentPosition() < message.size()) {
    const uint32_t tag = input.ReadTag();
    const int number = tag >> 3;
    if (number == 0) return false;
    uint64_t value = 0;
    switch (tag & 7) {
      case kVarint:
        if (!input.ReadVarint64(&value)) return false;
        break;
      case kFixed64:
        if (!input.Skip(8)) return false;
        break;
      case kFixed32:
        if (!input.Skip(4)) return false;
        break;
      case kLengthDelimited:
        if (!input.ReadVarint64(&value)) return false;
        if (value > message.size() - input.CurrentPosition()) return false;
        visit(number, message.substr(input.CurrentPosition(), value));
        input.Skip(value);
        break;
      default:
        return false;
    }
  }
  return true;
}

std::string Nest(int number, std::string_view bytes) {
  using Output = pb::io::CodedOutputStream;
  uint8_t header[16];
  uint8_t* end = Output::WriteVarint32ToArray(number << 3 | kLengthDelimited, header);
  end = Output::WriteVarint64ToArray(bytes.size(), end);
  std::string message;
  message.reserve(end - header + bytes.size());
  message.append(header, end).append(bytes);
  return message;
}

const pb::ServiceDescriptor& ServiceSchema() {
  return *v1::StreamProgressRequest::descriptor()->file()->service(0);
}

const pb::MethodDescriptor& MethodTaking(const pb::Descriptor& request) {
  const pb::ServiceDescriptor& service = ServiceSchema();
  int i = 0;
  while (service.method(i)->input_type() != &request) {
    ++i;
    assert(i < service.method_count());
  }
  return *service.method(i);
}

std::string PathOf(const pb::MethodDescriptor& method) {
  return "/" + method.service()->full_name() + "/" + method.name();
}

int StreamFieldOf(const pb::Descriptor& request) {
  const pb::Descriptor& envelope = *v1::StreamProgressRequest::descriptor();
  for (int i = 0; i < envelope.field_count(); ++i) {
    if (envelope.field(i)->message_type() == &request) return envelope.field(i)->number();
  }
  return 0;
}

}  // namespace sureflow
