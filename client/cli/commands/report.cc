#include <fstream>
#include <ostream>

#include "client/cli/answer_files.h"
#include "client/cli/command.h"
#include "sureflow/v1/service.pb.h"

namespace sureflow::cli {
namespace {

using Message = google::protobuf::Message;

// The one question or answer that the file holds, inside `wrapper`.
absl::StatusOr<const google::protobuf::FieldDescriptor*> ReadWrapped(const std::string& path,
                                                                     Message& wrapper) {
  std::ifstream file(path, std::ios::binary);
  if (!file) return BadInput("cannot read %s", Quoted(path));
  const google::protobuf::FieldDescriptor* field = nullptr;
  if (wrapper.ParseFromIstream(&file)) {
    field = wrapper.GetReflection()->GetOneofFieldDescriptor(
        wrapper, wrapper.GetDescriptor()->oneof_decl(0));
  }
  if (field != nullptr) return field;
  return BadInput("%s holds no binary %s; for a network's file, ask a question with --html",
                  Quoted(path), wrapper.GetTypeName());
}

class ReportCommand final : public Command {
  void Declare(Flags& flags) override {
    flags.InputFile("REQUEST", "A binary StreamProgressRequest", Into(request_path_));
    flags.InputFile("ANSWER", "The StreamProgressResponse that answers it", Into(answer_path_));
    files_.Declare(flags);
  }

  absl::Status Run(Session& /*session*/, std::ostream& out) override {
    if (!files_.any()) return BadInput("there is nothing to write; pass --html FILE or --csv FILE");
    v1::StreamProgressRequest asked;
    v1::StreamProgressResponse answered;
    SUREFLOW_ASSIGN_OR_RETURN(const auto* question, ReadWrapped(request_path_, asked));
    SUREFLOW_ASSIGN_OR_RETURN(const auto* answer, ReadWrapped(answer_path_, answered));
    if (question->number() != answer->number()) {
      return BadInput("the request is for %s, but the answer for %s; pass two that belong together",
                      question->name(), answer->name());
    }
    return files_.Write(v1::StreamProgressRequest::GetReflection()->GetMessage(asked, question),
                        v1::StreamProgressResponse::GetReflection()->GetMessage(answered, answer),
                        out);
  }

  std::string request_path_;
  std::string answer_path_;
  AnswerFiles files_;
};

}  // namespace

std::unique_ptr<Command> MakeReport() { return std::make_unique<ReportCommand>(); }

}  // namespace sureflow::cli
