#include "client/report/report.h"

#include <memory>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "google/protobuf/struct.pb.h"
#include "google/protobuf/util/json_util.h"
#include "sureflow/v1/adequacy.pb.h"

namespace sureflow::report {
namespace {

constexpr char kPage[] =
#include "page.inc"
    ;
constexpr std::string_view kDataMark = "{/*data*/}";

absl::StatusOr<std::string> Json(const google::protobuf::Message& message, bool with_defaults) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = with_defaults;
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!status.ok()) return absl::InternalError("cannot write the report: " + status.ToString());
  // With no "<" in it, no name can end the script element or start a comment.
  return absl::StrReplaceAll(json, {{"<", "\\u003c"}});
}

// A year of periods may have millions of values, which the page has no use for.
std::unique_ptr<google::protobuf::Message> ShownPartOf(const google::protobuf::Message& request) {
  std::unique_ptr<google::protobuf::Message> copy(request.New());
  copy->CopyFrom(request);
  if (auto* adequacy = dynamic_cast<v1::AdequacyRequest*>(copy.get())) {
    adequacy->clear_merge();
    v1::Periods clock;
    clock.mutable_clock_times()->Swap(adequacy->mutable_periods()->mutable_clock_times());
    *adequacy->mutable_periods() = std::move(clock);
  }
  return copy;
}

google::protobuf::Struct ToStruct(const Layout& layout) {
  google::protobuf::Struct all;
  (*all.mutable_fields())["origin"].set_string_value(layout.origin);
  google::protobuf::ListValue& places = *(*all.mutable_fields())["places"].mutable_list_value();
  for (const Place& place : layout.places) {
    google::protobuf::ListValue& row = *places.add_values()->mutable_list_value();
    row.add_values()->set_string_value(place.node);
    row.add_values()->set_number_value(place.x);
    row.add_values()->set_number_value(place.y);
  }
  return all;
}

}  // namespace

absl::StatusOr<std::string> MakePage(const Layout& layout, const google::protobuf::Message& request,
                                     const google::protobuf::Message& response) {
  SUREFLOW_ASSIGN_OR_RETURN(const std::string asked, Json(*ShownPartOf(request), false));
  SUREFLOW_ASSIGN_OR_RETURN(const std::string answered, Json(response, true));
  SUREFLOW_ASSIGN_OR_RETURN(const std::string places, Json(ToStruct(layout), false));
  std::string page = kPage;
  page.replace(page.find(kDataMark), kDataMark.size(),
               absl::StrCat(R"({"type":")", request.GetDescriptor()->name(), R"(","request":)",
                            asked, R"(,"response":)", answered, R"(,"layout":)", places, "}"));
  return page;
}

}  // namespace sureflow::report
