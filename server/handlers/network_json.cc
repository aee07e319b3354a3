#include "server/handlers/network_json.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/formats/json_input.h"
#include "core/formats/text.h"
#include "server/convert/network.h"

namespace sureflow::server {
namespace {

namespace pb = google::protobuf;
using Type = pb::FieldDescriptor;

class Filler final : public nlohmann::json_sax<nlohmann::json> {
 public:
  Filler(v1::Network& network, const int& line, Reading& reading)
      : network_(network), line_(line), reading_(reading) {}

  bool start_object(size_t /*size*/) override {
    if (open_.empty()) {
      open_.push_back({&network_});
      return true;
    }
    const auto [message, field, reflection] = Slot("an object", Type::CPPTYPE_MESSAGE);
    reading_.Hold(sizeof(v1::Edge) + sizeof(EdgeSpec));
    open_.push_back({field->is_repeated() ? reflection->AddMessage(message, field)
                                          : reflection->MutableMessage(message, field)});
    reading_.Limit(line_, network_.nodes_size(), kMaxFileNodes, "nodes");
    reading_.Limit(line_, network_.edges_size(), kMaxFileEdges, "edges");
    return true;
  }
  bool end_object() override {
    open_.pop_back();
    return true;
  }

  bool key(std::string& name) override {
    Object& object = open_.back();
    const pb::Descriptor& type = *object.message->GetDescriptor();
    object.field = type.FindFieldByName(name);
    if (object.field == nullptr) object.field = type.FindFieldByCamelcaseName(name);
    if (object.field == nullptr) {
      std::vector<std::string> names;
      for (int i = 0; i < type.field_count(); ++i) names.push_back(type.field(i)->name());
      reading_.Fail(line_, "%s is no field of %s; use %s", Quoted(name), type.name(), Join(names));
    }
    if (std::ranges::count(object.given, object.field) > 0) Fail("is given twice; keep one");
    object.given.push_back(object.field);
    return true;
  }

  bool start_array(size_t /*size*/) override {
    if (open_.empty() || !open_.back().field->is_repeated() || open_.back().in_list)
      Mismatch("a list");
    open_.back().in_list = true;
    return true;
  }
  bool end_array() override {
    open_.back().in_list = false;
    return true;
  }

  bool null() override {
    if (open_.empty() || open_.back().in_list) Mismatch("null");
    return true;
  }
  bool boolean(bool value) override {
    const auto [message, field, reflection] = Slot(value ? "true" : "false", Type::CPPTYPE_BOOL);
    reflection->SetBool(message, field, value);
    return true;
  }
  bool number_integer(int64_t value) override { return Scalar(std::to_string(value)); }
  bool number_unsigned(uint64_t value) override { return Scalar(std::to_string(value)); }
  bool number_float(double /*value*/, const std::string& text) override {
    Slot(text, Type::CPPTYPE_DOUBLE);
    return Scalar(text);
  }
  bool string(std::string& text) override { return Scalar(text); }
  bool binary(binary_t& /*bytes*/) override { return false; }  // Text holds none.

  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    reading_.Fail(line_, "this is not valid JSON: %s", JsonFault(error.what()));
  }

 private:
  struct Object {
    pb::Message* message = nullptr;
    const pb::FieldDescriptor* field = nullptr;  // That of the last key.
    bool in_list = false;
    std::vector<const pb::FieldDescriptor*> given;
  };
  struct Place {
    pb::Message* message;
    const pb::FieldDescriptor* field;
    const pb::Reflection* reflection;
  };

  [[noreturn]] void Fail(const std::string& fault) const {
    std::vector<std::string> path;
    for (const Object& object : open_) {
      path.push_back(object.field->name());
      if (!object.in_list) continue;
      const int size = object.message->GetReflection()->FieldSize(*object.message, object.field);
      path.back() += absl::StrFormat("[%d]", &object == &open_.back() ? size : size - 1);
    }
    reading_.Fail(line_, "%s %s", path.empty() ? "the file" : Join(path, "."), fault);
  }

  [[noreturn]] void Mismatch(const std::string& found) const {
    std::string wanted = "an object";
    if (!open_.empty()) {
      const pb::FieldDescriptor& field = *open_.back().field;
      if (field.cpp_type() == Type::CPPTYPE_STRING) wanted = "text in quotation marks";
      if (field.cpp_type() == Type::CPPTYPE_DOUBLE) wanted = "a number";
      if (field.cpp_type() == Type::CPPTYPE_BOOL) wanted = "true or false";
      if (const pb::EnumDescriptor* type = field.enum_type()) {
        std::vector<std::string> names;
        for (int i = 0; i < type->value_count(); ++i) names.push_back(type->value(i)->name());
        wanted = "one of " + Join(names);
      }
      if (field.is_repeated() && !open_.back().in_list) wanted = "a list in square brackets";
    }
    Fail("is " + found + "; write " + wanted);
  }

  bool Takes(Type::CppType type) const {
    return !open_.empty() && open_.back().field->cpp_type() == type &&
           open_.back().field->is_repeated() == open_.back().in_list;
  }

  // Where the next value goes, if it is of the right type.
  Place Slot(const std::string& found, Type::CppType type) const {
    if (!Takes(type)) Mismatch(found);
    const Object& object = open_.back();
    return {object.message, object.field, object.message->GetReflection()};
  }

  // The mapping allows numbers in quotation marks. A whole number may also stand for an id.
  bool Scalar(const std::string& text) {
    const Type::CppType type = Takes(Type::CPPTYPE_DOUBLE) ? Type::CPPTYPE_DOUBLE
                               : Takes(Type::CPPTYPE_ENUM) ? Type::CPPTYPE_ENUM
                                                           : Type::CPPTYPE_STRING;
    const auto [message, field, reflection] = Slot(Takes(type) ? "" : Quoted(text), type);
    if (type == Type::CPPTYPE_DOUBLE) {
      SetNumber(text, {message, field, reflection});
    } else if (type == Type::CPPTYPE_ENUM) {
      const pb::EnumValueDescriptor* value = field->enum_type()->FindValueByName(text);
      for (int i = 0; value == nullptr && i < field->enum_type()->value_count(); ++i) {
        if (std::to_string(field->enum_type()->value(i)->number()) == text)
          value = field->enum_type()->value(i);
      }
      if (value == nullptr) Mismatch(Quoted(text));
      reflection->SetEnum(message, field, value);
    } else if (reading_.Hold(2 * (sizeof(std::string) + text.size())); field->is_repeated()) {
      reflection->AddString(message, field, text);
    } else {
      reflection->SetString(message, field, text);
    }
    return true;
  }

  void SetNumber(const std::string& text, const Place& place) const {
    const std::optional<double> value = ParseNumber(text);
    if (!value) Mismatch(Quoted(text));
    const std::string& name = place.field->name();
    if (name.ends_with("probability") && (*value < 0 || *value > 1)) {
      Fail("is " + Decimal(*value) + "; use a value in [0, 1]");
    }
    if (*value < 0 && IsOneOf(name, "capacity cost demand"))
      Fail("is " + Decimal(*value) + "; use 0 or more");
    if (const pb::OneofDescriptor* choice = place.field->real_containing_oneof()) {
      if (const auto* other = place.reflection->GetOneofFieldDescriptor(*place.message, choice)) {
        Fail("is given as well as " + other->name() + "; keep one");
      }
    }
    place.reflection->SetDouble(place.message, place.field, *value);
  }

  v1::Network& network_;
  const int& line_;
  Reading& reading_;
  std::vector<Object> open_;
};

}  // namespace

NetworkSpec ReadNetworkJson(std::string_view json, Reading& reading) {
  const std::string text = internal::WithoutBareWords(json, "NaN");
  v1::Network network;
  int line = 1;
  Filler filler(network, line, reading);
  nlohmann::json::sax_parse(JsonCursor(text, 0, line, reading),
                            JsonCursor(text, text.size(), line, reading),
                            static_cast<nlohmann::json_sax<nlohmann::json>*>(&filler));
  if (network.edges().empty() && network.nodes().empty())
    reading.Fail(0, "the network has no \"edges\"");
  absl::StatusOr<NetworkSpec> spec = FromProto(network);
  if (!spec.ok()) throw Refusal{spec.status()};
  return *std::move(spec);
}

}  // namespace sureflow::server
