#include "server/handlers/handler.h"

#include <exception>
#include <new>
#include <system_error>

#include "google/protobuf/descriptor.h"
#include "server/convert/wire.h"

namespace sureflow::server {
namespace {

namespace pb = google::protobuf;

// What one node or edge takes as a message, a spec, a Network's element and a flow problem's link.
constexpr size_t kBytesPerElement = 800;

// An element takes as little as two bytes on the wire, so a small request can swell when parsed.
absl::Status CheckNetworkFits(const pb::Descriptor& type, std::string_view request,
                              const Budget& budget) {
  const size_t most = budget.memory_bytes() / kBytesPerElement;
  const pb::FieldDescriptor* network = type.FindFieldByName("network");
  if (network == nullptr || request.size() / 2 <= most) return absl::OkStatus();
  size_t elements = 0;
  ForEachNested(request, [&](int number, std::string_view bytes) {
    if (number == network->number())
      ForEachNested(bytes, [&](int, std::string_view) { ++elements; });
  });
  if (elements <= most) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrFormat(
      "the network has about %d nodes and edges, which need %d bytes, and the job may take %d; "
      "raise `limits.memory_bytes`, or the memory that the server gives a job",
      elements, elements * kBytesPerElement, budget.memory_bytes()));
}

// A newer client may ask for something that this server has never heard of.
absl::Status CheckUnderstood(const pb::Message& request, Job& job) {
  const pb::Reflection& reflection = *request.GetReflection();
  const pb::Descriptor& type = *request.GetDescriptor();
  if (const pb::UnknownFieldSet& unknown = reflection.GetUnknownFields(request); !unknown.empty()) {
    job.Warn(absl::StrFormat("field %d of %s is unknown to this server and had no effect",
                             unknown.field(0).number(), type.name()));
  }
  for (int i = 0; i < type.field_count(); ++i) {
    const pb::FieldDescriptor* field = type.field(i);
    if (field->is_repeated()) continue;
    if (field->enum_type() != nullptr) {
      const int value = reflection.GetEnumValue(request, field);
      if (field->enum_type()->FindValueByNumber(value) == nullptr) {
        return BadInput("%s is %d, which this server does not know; use a value of the enum %s",
                        field->name(), value, field->enum_type()->name());
      }
    } else if (field->message_type() != nullptr && reflection.HasField(request, field)) {
      SUREFLOW_RETURN_IF_ERROR(CheckUnderstood(reflection.GetMessage(request, field), job));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Reply> Complete(pb::Message& response, const Job& job) {
  const pb::Reflection& reflection = *response.GetReflection();
  const auto field = [&](const char* name) {
    return response.GetDescriptor()->FindFieldByName(name);
  };
  const auto append = [&](const char* name, const std::vector<std::string>& texts) {
    if (texts.empty() || field(name) == nullptr) return;
    for (const std::string& text : texts) reflection.AddString(&response, field(name), text);
  };
  Reply reply;
  if (const auto* termination = field("termination")) {
    reply.termination =
        static_cast<v1::Termination>(reflection.GetEnumValue(response, termination));
    if (reply.termination == v1::TERMINATION_UNSPECIFIED) {
      return absl::InternalError("the answer does not say why its job ended");
    }
  }
  if (const auto* seconds = field("solve_seconds")) {
    reflection.SetDouble(&response, seconds, job.seconds());
  }
  if (const auto* unserved = field("unserved_load"); unserved != nullptr && job.unserved()) {
    reflection.MutableMessage(&response, unserved)->CopyFrom(*job.unserved());
  }
  append("warnings", job.warnings());
  append("assumptions", job.assumptions());
  if (const auto* history = field("history")) {
    for (v1::Progress& point : job.History()) {
      *static_cast<v1::Progress*>(reflection.AddMessage(&response, history)) = std::move(point);
    }
  }
  if (!response.SerializeToString(&reply.bytes)) {
    return absl::ResourceExhaustedError("the answer is over 2 GiB; ask for less");
  }
  return reply;
}

absl::Status JobFailed(const std::exception& error) {
  return absl::InternalError(std::string("the job failed: ") + error.what());
}

}  // namespace

absl::Status OutOfMemory() {
  return absl::ResourceExhaustedError(
      "the job ran out of memory; allow the program more, or ask a smaller question");
}

absl::Status Handler::Malformed() const {
  return BadInput(
      "the request is not a %s; check the client's proto files, and that all text is UTF-8",
      request_type().full_name());
}

// Each form of the request goes as soon as the next is made.
absl::StatusOr<std::unique_ptr<pb::Message>> Handler::Answer(std::string& bytes, Job& job) const {
  SUREFLOW_RETURN_IF_ERROR(CheckNetworkFits(request_type(), bytes, job.budget()));
  pb::Arena arena;
  Message& request = *prototype_->New(&arena);
  if (!request.ParseFromString(bytes)) return Malformed();
  std::string().swap(bytes);
  SUREFLOW_RETURN_IF_ERROR(CheckUnderstood(request, job));
  return answer_(request, job);
}

absl::StatusOr<Reply> Handler::Run(std::string request, Job& job) const {
  try {
    SUREFLOW_ASSIGN_OR_RETURN(const std::unique_ptr<Message> response, Answer(request, job));
    return Complete(*response, job);
  } catch (const std::bad_alloc&) {
    return OutOfMemory();
  } catch (const std::system_error& error) {
    if (error.code() != std::errc::resource_unavailable_try_again) return JobFailed(error);
    return absl::ResourceExhaustedError(
        "the job could not start its threads; lower `limits.threads`, or allow the program more "
        "processes and memory");
  } catch (const std::exception& error) {
    return JobFailed(error);
  }
}

std::vector<Handler> AllHandlers() {
  return {SolveHandler(),       KeyEdgesHandler(),     ContingenciesHandler(),
          ReliabilityHandler(), ConnectivityHandler(), DesignHandler(),
          OverloadsHandler(),   AdequacyHandler(),     ImportNetworkHandler()};
}

}  // namespace sureflow::server
