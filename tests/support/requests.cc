#include "tests/support/requests.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/dc/test_support.h"
#include "core/network/generate.h"
#include "core/testing/small_networks.h"
#include "google/protobuf/descriptor.h"
#include "server/convert/network.h"
#include "server/convert/wire.h"
#include "sureflow/v1/import_network.pb.h"
#include "sureflow/v1/periods.pb.h"

namespace sureflow::testing {
namespace {

namespace pb = google::protobuf;
using Field = pb::FieldDescriptor;

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kOddNumbers[] = {
    0,         -0.0, -1,    1,         1e-320,     1e-17,
    1 - 1e-16, 1e15, 1e308, kInfinity, -kInfinity, std::numeric_limits<double>::quiet_NaN()};
constexpr double kOddSizes[] = {0,   1e-320, 1e-12, 1e-7,  1e-3,     180,
                                1e4, 1e9,    1e15,  1e300, kInfinity};
constexpr int64_t kOddIntegers[] = {-1, 64, 1'000'000, INT32_MAX, INT32_MIN, INT64_MAX};
constexpr const char* kOddTexts[] = {"", " ", "GEN", "LOAD", "ieee-rts", "a\nb", "%s%n", "南京"};
constexpr const char* kFiles[] = {
    "id,from,to,capacity,probability\na,s,v,2,0.8\nb,v,t,inf,0.9\n",
    "id,from,to,capacity,reactance,scheduled\ng,GEN,a,9,,5\nl,a,b,9,0.1,\nd,b,LOAD,5,,\n",
    "group,edge,probability\nstorm,a,0.99\nstorm,b,0.99\n",
    "period,hours,load_factor\nday,16,1\nnight,8,0.6\n",
    R"({"directed": true, "nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 1, "target": 2}]})",
    "\x1f\x8b\x08 not quite gzip",
    "PK\x03\x04 not quite zip",
    "p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 4\n",
    "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]\n",
    R"({"edges": [{"from": "s", "to": "t", "capacity": 1, "probability": 0.5}]})"};

v1::SolveRequest SolveOn(const NetworkSpec& spec) {
  v1::SolveRequest request;
  *request.mutable_network() = ToProto(spec);
  return request;
}

class Filler {
 public:
  Filler(const v1::Network& network, Random& random) : network_(network), random_(random) {}

  void FillFields(pb::Message& message, double share) {
    const pb::Descriptor& type = *message.GetDescriptor();
    for (int i = 0; i < type.field_count(); ++i) {
      const Field& field = *type.field(i);
      if (field.message_type() == v1::Limits::descriptor()) continue;
      if (field.name() == "network") continue;
      const bool holds_file = field.type() == Field::TYPE_BYTES || field.name() == "files";
      const bool vital = holds_file || field.name() == "physics" ||
                         (field.name() == "periods" && type.name() == "AdequacyRequest");
      if (!random_.Bernoulli(vital ? 0.9 : share)) continue;
      const int count = field.is_repeated() && !holds_file ? random_.Between(1, 3) : 1;
      for (int n = 0; n < count; ++n) Fill(message, field);
    }
  }

  // Changes one field of the network, or of one of its nodes, edges or groups.
  void Mutate(v1::Network& network) {
    pb::Message* part = &network;
    if (!network.edges().empty() && random_.Bernoulli(0.6)) {
      part = network.mutable_edges(random_.Below(network.edges_size()));
    } else if (!network.nodes().empty() && random_.Bernoulli(0.5)) {
      part = network.mutable_nodes(random_.Below(network.nodes_size()));
    } else if (!network.groups().empty() && random_.Bernoulli(0.5)) {
      part = network.mutable_groups(random_.Below(network.groups_size()));
    }
    const pb::Descriptor& type = *part->GetDescriptor();
    Fill(*part, *type.field(random_.Below(type.field_count())));
  }

  // Gives one electrical figure an extreme value, or cancels a branch's reactance with a twin's.
  void Miswire(v1::Network& network) {
    if (network.edges().empty()) return;
    v1::Edge& edge = *network.mutable_edges(random_.Below(network.edges_size()));
    const double odd = (random_.Bernoulli(0.3) ? -1 : 1) * Pick(kOddSizes);
    switch (random_.Below(7)) {
      case 0:
        return edge.has_reactance() ? edge.set_phase_shift(odd) : edge.set_minimum(odd);
      case 1:
        return edge.set_capacity(std::abs(odd));
      case 2:
        return edge.set_emergency_capacity(std::abs(odd));
      case 3:
        if (network.nodes().empty()) return;
        return network.mutable_nodes(random_.Below(network.nodes_size()))->set_shunt(odd);
      case 4: {
        v1::Edge twin = edge;
        twin.set_id(edge.id() + "'");
        if (edge.has_reactance()) twin.set_reactance(-edge.reactance());
        *network.add_edges() = std::move(twin);
        return;
      }
      default:
        return edge.has_reactance() ? edge.set_reactance(odd) : edge.set_scheduled(odd);
    }
  }

 private:
  template <typename T, size_t kCount>
  T Pick(const T (&items)[kCount]) {
    return items[random_.Below(kCount)];
  }
  bool Odd() { return random_.Bernoulli(0.2); }
  double Number() { return Odd() ? Pick(kOddNumbers) : random_.Uniform(); }
  int64_t Integer() { return Odd() ? Pick(kOddIntegers) : random_.Below(5); }

  std::string Text(const Field& field) {
    if (field.type() == Field::TYPE_BYTES)
      return Odd() ? Garbled(Pick(kFiles), random_) : Pick(kFiles);
    if (network_.edges().empty() || random_.Bernoulli(0.1)) return Pick(kOddTexts);
    const int index = random_.Below(network_.edges_size());
    const v1::Edge& edge = network_.edges(index);
    if (field.name().find("edge") != std::string::npos || field.name() == "monitor") {
      if (random_.Bernoulli(0.1)) return edge.from() + "-" + edge.to();
      if (!network_.groups().empty() && random_.Bernoulli(0.1)) return network_.groups(0).id();
      return EdgeIdOf({.id = edge.id()}, index);
    }
    return random_.Bernoulli(0.5) ? edge.from() : edge.to();
  }

  // A candidate for Design must be valid more often than chance would make it.
  void FillEdge(v1::Edge& edge) {
    const Field& end = *v1::Edge::descriptor()->FindFieldByName("from");
    edge.set_from(Text(end));
    edge.set_to(Text(end));
    edge.set_undirected(true);
    edge.set_probability(random_.Uniform());
    edge.set_cost(Number());
    FillFields(edge, 0.03);
  }

  // Likewise, the lists of a table of periods must mostly have one length.
  void FillPeriods(v1::Periods& periods) {
    const int count = random_.Between(1, 5);
    const auto figure = [&](double most) {
      return random_.Bernoulli(0.03) ? Pick(kOddNumbers) : random_.Uniform(0, most);
    };
    const bool has_hours = random_.Bernoulli(0.5);
    for (int i = 0; i < count; ++i) {
      periods.add_names("p" + std::to_string(i));
      periods.add_load_factors(figure(1.5));
      if (has_hours) periods.add_hours(figure(30));
    }
    while (random_.Bernoulli(0.3)) {
      v1::PeriodColumn& column = *periods.add_columns();
      column.set_edge(Text(*column.GetDescriptor()->FindFieldByName("edge")));
      for (int i = 0; i < count; ++i) column.add_capacities(figure(100));
    }
    FillFields(periods, 0.02);
  }

  void Fill(pb::Message& message, const Field& field) {
    using R = pb::Reflection;
    const R& reflection = *message.GetReflection();
    const auto put = [&](auto set, auto add, auto value) {
      (reflection.*(field.is_repeated() ? add : set))(&message, &field, std::move(value));
    };
    switch (field.cpp_type()) {
      case Field::CPPTYPE_INT32:
        return put(&R::SetInt32, &R::AddInt32, Integer());
      case Field::CPPTYPE_INT64:
        return put(&R::SetInt64, &R::AddInt64, Integer());
      case Field::CPPTYPE_UINT32:
        return put(&R::SetUInt32, &R::AddUInt32, Integer());
      case Field::CPPTYPE_UINT64:
        return put(&R::SetUInt64, &R::AddUInt64, Integer());
      case Field::CPPTYPE_DOUBLE:
        return put(&R::SetDouble, &R::AddDouble, Number());
      case Field::CPPTYPE_FLOAT:
        return put(&R::SetFloat, &R::AddFloat, random_.Uniform());
      case Field::CPPTYPE_BOOL:
        return put(&R::SetBool, &R::AddBool, true);
      case Field::CPPTYPE_STRING:
        return put(&R::SetString, &R::AddString, Text(field));
      case Field::CPPTYPE_ENUM:
        return put(&R::SetEnumValue, &R::AddEnumValue,
                   random_.Below(field.enum_type()->value_count() + 1));
      case Field::CPPTYPE_MESSAGE: {
        pb::Message& part = field.is_repeated() ? *reflection.AddMessage(&message, &field)
                                                : *reflection.MutableMessage(&message, &field);
        if (auto* edge = dynamic_cast<v1::Edge*>(&part)) return FillEdge(*edge);
        if (auto* periods = dynamic_cast<v1::Periods*>(&part)) return FillPeriods(*periods);
        return FillFields(part, 0.3);
      }
    }
  }

  const v1::Network& network_;
  Random& random_;
};

}  // namespace

v1::SolveRequest EasySolve() {
  return SolveOn(SpecOfArcs({{"s", "v", 2, 0.8}, {"s", "v", 1, 0.9}, {"v", "t", 2, 0.95}}));
}

v1::SolveRequest HardSolve() { return SolveOn(GenerateLayered(24, 24, 1)); }

v1::SolveRequest BulkySolve(size_t bytes) {
  v1::SolveRequest request = EasySolve();
  request.mutable_network()->mutable_edges(0)->set_id(std::string(bytes, 'x'));
  return request;
}

std::vector<const pb::MethodDescriptor*> UnaryMethods() {
  std::vector<const pb::MethodDescriptor*> methods;
  for (int i = 0; i < ServiceSchema().method_count(); ++i) {
    if (!ServiceSchema().method(i)->server_streaming())
      methods.push_back(ServiceSchema().method(i));
  }
  return methods;
}

AnyMessage NewMessage(const pb::Descriptor& type) {
  return AnyMessage(pb::MessageFactory::generated_factory()->GetPrototype(&type)->New());
}

AnyMessage PlainRequest(const pb::MethodDescriptor& method, const v1::Network& network,
                        const v1::Limits& limits) {
  AnyMessage request = NewMessage(*method.input_type());
  const auto set = [&](const char* name, const pb::Message& value) {
    if (const Field* field = method.input_type()->FindFieldByName(name)) {
      request->GetReflection()->MutableMessage(request.get(), field)->CopyFrom(value);
    }
  };
  set("network", network);
  set("limits", limits);
  return request;
}

AnyMessage RandomRequest(const pb::MethodDescriptor& method, const v1::Limits& limits,
                         Random& random) {
  const bool is_grid = random.Bernoulli(0.5);
  NetworkSpec spec = is_grid ? RandomDcGridSpec(random.Next()) : RandomSmallSpec(random.Next());
  if (random.Bernoulli(0.3)) AddDependence(spec, random.Next());
  const v1::Network original = ToProto(spec);
  Filler filler(original, random);
  v1::Network network = original;
  while (is_grid && random.Bernoulli(0.4)) filler.Miswire(network);
  if (!is_grid && random.Bernoulli(0.4)) {
    for (v1::Edge& edge : *network.mutable_edges()) edge.set_undirected(true);
  }
  while (random.Bernoulli(0.4)) filler.Mutate(network);
  if (random.Bernoulli(0.01)) network.Clear();
  AnyMessage request = PlainRequest(method, network, limits);
  // Any one field may spoil a request, so at most about five are set however many there are.
  const double most = std::min(0.5, 5.0 / method.input_type()->field_count());
  filler.FillFields(*request, random.Uniform(0, most));
  if (auto* import = dynamic_cast<v1::ImportNetworkRequest*>(request.get())) {
    // It takes one of these three. Now and then it gets more.
    const int kept = random.Below(10);
    if (kept > 5) import->clear_content();
    if (kept > 0 && kept != 6) import->clear_files();
    if (kept > 0 && kept < 7) import->clear_network();
  }
  return request;
}

std::string Garbled(std::string bytes, Random& random) {
  for (int changes = random.Between(1, 4); changes > 0 && !bytes.empty(); --changes) {
    const int place = random.Below(bytes.size());
    switch (random.Below(4)) {
      case 0:
        bytes.resize(place);
        break;
      case 1:
        bytes.erase(place, 1);
        break;
      default:
        bytes[place] = static_cast<char>(random.Next());
    }
  }
  return bytes;
}

}  // namespace sureflow::testing
