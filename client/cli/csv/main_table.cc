#include "client/cli/csv/main_table.h"

#include <cmath>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "client/cli/csv/sheet.h"
#include "sureflow/v1/adequacy.pb.h"
#include "sureflow/v1/connectivity.pb.h"
#include "sureflow/v1/contingencies.pb.h"
#include "sureflow/v1/design.pb.h"
#include "sureflow/v1/key_edges.pb.h"
#include "sureflow/v1/overloads.pb.h"
#include "sureflow/v1/reliability.pb.h"
#include "sureflow/v1/solve.pb.h"

namespace sureflow::cli {
namespace {

void AddFailureProbability(Sheet& sheet, const v1::Edge& edge) {
  // Fifteen digits hide the rounding in the subtraction.
  const double failure = edge.has_probability() ? std::round((1 - edge.probability()) * 1e15) / 1e15
                                                : edge.failure_probability();
  sheet.Number("failure_probability", failure, edge.chance_case() != v1::Edge::CHANCE_NOT_SET);
}

void AddCutOff(Sheet& sheet, const v1::CutOffLoads& cut_off) {
  sheet.Number("cut_off_total", cut_off.total());
  sheet.Number("cut_off_count", cut_off.count());
  sheet.Name("cut_off_loads", absl::StrJoin(cut_off.loads(), " + "));
}

void AddBinding(Sheet& sheet, const NetworkIndex::Ids& branches) {
  sheet.Name("binding", sheet.index().OutageName(branches, {}, {}, SIZE_MAX));
}

// The main table of an answer that has no list.
struct NamedFigure {
  std::string name;
  v1::Estimate figure;
  v1::Method method = v1::METHOD_UNSPECIFIED;
};

v1::Estimate Exactly(double value) {
  v1::Estimate figure;
  figure.set_value(value);
  figure.set_lower(value);
  figure.set_upper(value);
  return figure;
}

template <typename Response>
std::string FiguresCsv(Sheet& sheet, const Response& response,
                       const std::vector<NamedFigure>& more = {}) {
  std::vector<NamedFigure> figures = {
      {"reliability", response.reliability(), response.method()},
      {"unreliability", response.unreliability(), response.method()}};
  figures.insert(figures.end(), more.begin(), more.end());
  if (const v1::UnservedLoad& load = response.unserved_load(); load.unserved() > 0) {
    figures.push_back({"unserved_load", Exactly(load.unserved()), v1::METHOD_EXACT});
    if (load.at_least()) {
      figures.back().figure.set_upper(load.load());
      figures.back().method = v1::METHOD_BOUNDS;
    }
  }
  return sheet.Of(figures, [&](const NamedFigure& row) {
    sheet.Name("figure", row.name);
    sheet.Number("value", row.figure.value());
    sheet.Number("lower", row.figure.lower());
    sheet.Number("upper", row.figure.upper());
    sheet.Method("method", row.method);
  });
}

void AddFlow(Sheet& sheet, const v1::EdgeFlow& row) {
  const v1::Edge& edge = sheet.index().edge(row.edge());
  sheet.Edge(row.edge());
  sheet.Choice("kind", v1::EdgeKind_Name(edge.kind()), "EDGE_KIND_");
  sheet.Number("amount", row.amount());
  const bool rated = edge.capacity() > 0 && std::isfinite(edge.capacity());
  sheet.Number("capacity", edge.capacity(), std::isfinite(edge.capacity()));
  sheet.Number("loading", std::abs(row.amount()) / edge.capacity(), rated);
}

template <typename Set>
void AddOutage(Sheet& sheet, const Set& set) {
  sheet.Name("outage", sheet.index().OutageName(set.edges(), set.nodes(), set.groups(), SIZE_MAX));
  sheet.Name("edges", absl::StrJoin(set.edges(), " + "));
  sheet.Name("nodes", absl::StrJoin(set.nodes(), " + "));
  sheet.Name("groups", absl::StrJoin(set.groups(), " + "));
  sheet.Number("probability", set.probability(), set.has_probability());
  sheet.Number("risk", set.risk(), set.has_risk());
  sheet.Flag("proven", set.proven());
}

std::string CsvOf(Sheet& sheet, const v1::SolveResponse& response) {
  if (response.physics() == v1::PHYSICS_DC) {
    return sheet.Of(response.set_points(), [&](const v1::SetPoint& row) {
      const v1::Edge& edge = sheet.index().edge(row.edge());
      sheet.Edge(row.edge());
      sheet.Choice("kind", v1::EdgeKind_Name(edge.kind()), "EDGE_KIND_");
      sheet.Number("scheduled", row.scheduled());
      sheet.Number("output", row.output());
      sheet.Number("change", row.output() - row.scheduled());
      sheet.Number("minimum", edge.minimum());
      sheet.Number("capacity", edge.capacity(), std::isfinite(edge.capacity()));
    });
  }
  return sheet.Of(response.flows(), [&](const v1::EdgeFlow& row) {
    AddFlow(sheet, row);
    AddFailureProbability(sheet, sheet.index().edge(row.edge()));
  });
}

// A row for each outage and each line that it overloads, or for the outage alone if there is none.
std::string CsvOf(Sheet& sheet, const v1::OverloadsResponse& response) {
  if (response.contingencies().empty() && response.singles_examined() == 0) {
    return sheet.Of(response.flows(), [&](const v1::EdgeFlow& row) { AddFlow(sheet, row); });
  }
  struct Row {
    int rank = 0;
    const v1::OutageOverloads* set = &v1::OutageOverloads::default_instance();
    v1::BranchOverload line;
  };
  std::vector<Row> rows;
  int rank = 0;
  for (const v1::OutageOverloads& set : response.contingencies()) {
    ++rank;
    for (const v1::BranchOverload& line : set.overloads()) rows.push_back({rank, &set, line});
    if (set.overloads().empty()) rows.push_back({rank, &set, {}});
  }
  return sheet.Of(rows, [&](const Row& row) {
    const auto& [place, set, line] = row;
    sheet.Number("rank", place);
    sheet.Name("name", set->name());
    AddOutage(sheet, *set);
    sheet.Number("severity", set->severity());
    sheet.Number("overload", set->overload());
    sheet.Number("load_lost", set->load_lost());
    sheet.Number("overload_count", set->overload_count());
    const bool any = !line.edge().empty();
    sheet.Edge(line.edge(), "overloaded_");
    sheet.Number("flow_before", line.flow_before(), any);
    sheet.Number("flow", line.flow(), any);
    sheet.Number("rating", line.rating(), any);
    const double normal = sheet.index().edge(line.edge()).capacity();
    sheet.Number("loading_before", std::abs(line.flow_before()) / normal, normal > 0);
    sheet.Number("loading", std::abs(line.flow()) / line.rating(), line.rating() > 0);
    sheet.Number("excess", line.excess(), any);
  });
}

std::string CsvOf(Sheet& sheet, const v1::AdequacyResponse& response) {
  return sheet.Of(response.periods(), [&](const v1::PeriodRisk& row) {
    sheet.Name("name", row.name());
    sheet.Number("hours", row.hours());
    sheet.Number("load", row.load());
    sheet.Interval("unreliability", row.unreliability());
    sheet.Interval("expected_shortfall", row.expected_shortfall());
    sheet.Method("method", row.method());
  });
}

std::string CsvOf(Sheet& sheet, const v1::KeyEdgesResponse& response) {
  return sheet.Of(response.edges(), [&](const v1::KeyEdge& row) {
    sheet.Number("rank", row.rank());
    const std::string kind = row.is_group() ? "group" : "edge";
    sheet.Name("kind", kind);
    sheet.Element("edge", row.edge(), kind);
    sheet.Name("edge_class",
               std::string(absl::StripPrefix(v1::EdgeClass_Name(row.edge_class()), "EDGE_CLASS_")));
    sheet.Number("flow_after", row.flow_after());
    sheet.Number("flow_lost", row.flow_lost());
    sheet.Number("risk", row.risk());
    sheet.Number("reliability_after", row.reliability_after());
    sheet.Number("log_reliability_after", row.log_reliability_after());
    sheet.Number("log_reliability_after_lower", row.log_reliability_after_lower());
    sheet.Number("log_reliability_after_upper", row.log_reliability_after_upper());
    sheet.Method("method", row.method());
    sheet.Flag("rank_proven", row.rank_proven());
    sheet.Flag("class_proven", row.class_proven());
    AddBinding(sheet, row.binding());
    AddCutOff(sheet, row.cut_off());
  });
}

std::string CsvOf(Sheet& sheet, const v1::ContingenciesResponse& response) {
  return sheet.Of(response.contingencies(), [&](const v1::Contingency& row) {
    sheet.Number("rank", sheet.place());
    AddOutage(sheet, row);
    sheet.Number("flow_after", row.flow_after());
    sheet.Number("flow_lost", row.flow_lost());
    AddBinding(sheet, row.binding());
    AddCutOff(sheet, row.cut_off());
  });
}

std::string CsvOf(Sheet& sheet, const v1::ReliabilityResponse& response) {
  if (response.importance_method() == v1::METHOD_UNSPECIFIED) {
    std::vector<NamedFigure> more = {{"demand", Exactly(response.demand()), v1::METHOD_EXACT}};
    if (response.has_expected_shortfall()) {
      more.push_back(
          {"expected_shortfall", response.expected_shortfall(), response.shortfall_method()});
    }
    for (const v1::RiskPart& part : response.causes()) {
      const auto cause = absl::StripPrefix(v1::RiskCause_Name(part.cause()), "RISK_CAUSE_");
      more.push_back({"unreliability_from_" + absl::AsciiStrToLower(cause), part.unreliability(),
                      part.method()});
    }
    return FiguresCsv(sheet, response, more);
  }
  struct Row {
    std::string kind;
    v1::ElementImportance item;
  };
  std::vector<Row> rows;
  for (const auto& item : response.edges()) rows.push_back({"edge", item});
  for (const auto& item : response.nodes()) rows.push_back({"node", item});
  for (const auto& item : response.groups()) rows.push_back({"group", item});
  return sheet.Of(rows, [&](const Row& row) {
    const v1::ElementImportance& item = row.item;
    sheet.Number("rank", item.rank());
    sheet.Name("kind", row.kind);
    sheet.Element("id", item.id(), row.kind);
    sheet.Interval("gain", item.gain());
    sheet.Interval("importance", item.importance());
    sheet.Interval("unreliability_if_failed", item.unreliability_if_failed());
    sheet.Method("method", response.importance_method());
    sheet.Flag("rank_settled", item.rank_settled());
  });
}

std::string CsvOf(Sheet& sheet, const v1::ConnectivityResponse& response) {
  if (response.edges().empty()) return FiguresCsv(sheet, response);
  struct Row {
    std::string kind;
    std::string id;
    v1::Estimate importance;
    v1::Method method = v1::METHOD_UNSPECIFIED;
    v1::Estimate risk;
  };
  std::vector<Row> rows;
  for (const auto& item : response.edges()) {
    rows.push_back({"edge", item.edge(), item.importance(), item.method(), {}});
  }
  for (const auto& item : response.groups()) {
    rows.push_back({"group", item.group(), item.importance(), item.method(), item.risk()});
  }
  return sheet.Of(rows, [&](const Row& row) {
    sheet.Name("kind", row.kind);
    sheet.Element("edge", row.id, row.kind);
    sheet.Interval("importance", row.importance);
    sheet.Interval("risk", row.risk, row.kind == "group");
    sheet.Method("method", row.method);
  });
}

std::string CsvOf(Sheet& sheet, const v1::DesignResponse& response) {
  return sheet.Of(response.edges(), [&](const v1::Edge& row) {
    sheet.Edge(row.id(), row);
    sheet.Number("cost", row.cost());
    AddFailureProbability(sheet, row);
  });
}

template <typename Response, typename... Others>
std::string CsvOfAny(Sheet& sheet, const google::protobuf::Message& response) {
  if constexpr (sizeof...(Others) > 0) {
    if (response.GetDescriptor() != Response::descriptor()) {
      return CsvOfAny<Others...>(sheet, response);
    }
  }
  const auto* typed = dynamic_cast<const Response*>(&response);
  return typed != nullptr ? CsvOf(sheet, *typed) : "";
}

}  // namespace

std::string MainTableAsCsv(const v1::Network& network, const google::protobuf::Message& response) {
  Sheet sheet(network);
  return CsvOfAny<v1::SolveResponse, v1::OverloadsResponse, v1::AdequacyResponse,
                  v1::KeyEdgesResponse, v1::ContingenciesResponse, v1::ReliabilityResponse,
                  v1::ConnectivityResponse, v1::DesignResponse>(sheet, response);
}

}  // namespace sureflow::cli
