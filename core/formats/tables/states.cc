#include "core/formats/tables/states.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "absl/container/flat_hash_map.h"
#include "core/formats/tables/csv.h"
#include "core/formats/tables/elements.h"
#include "core/formats/tables/row_elements.h"
#include "core/formats/tables/typed_number.h"
#include "core/formats/tables/units.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

TableShape StateShape() {
  return {.wanted = Joined(NamingFields(), {Field::kCapacity, Field::kProbability}),
          .suffices =
              [](const Columns& c) {
                return NamesElements(c) && c.Has(Field::kCapacity) && c.Has(Field::kProbability);
              },
          .needs = "the columns \"id\", \"capacity\" and \"probability\"",
          .flag = "`states.columns`",
          .sheets = "states partialstates derated deratedstates deratings"};
}

// What the rows so far have given one edge.
struct StatesSoFar {
  double probability = 0;
  std::set<double> capacities;
};

// In the network's unit. It may be stated as a share of the edge's own.
double StateCapacity(Table& table, int row, const EdgeSpec& edge, const std::string& unit) {
  const std::optional<double> share = table.Share(row, Field::kCapacity);
  const std::optional<double> value = share ? share : table.NonNegative(row, Field::kCapacity);
  if (!value) table.Fail(row, Field::kCapacity, "give the capacity that is left in this state");
  if (!share) return Rescaled(*value, table.FactorTo(unit, row, Field::kCapacity));
  if (!std::isfinite(edge.capacity.value_or(HUGE_VAL))) {
    table.Fail(row, Field::kCapacity,
               "the edge has no capacity to take a share of; give an amount");
  }
  return Tidy(*share * *edge.capacity);
}

void AddState(Table& table, int row, const std::string& id, const std::string& unit, EdgeSpec& edge,
              StatesSoFar& so_far) {
  const double capacity = StateCapacity(table, row, edge, unit);
  const std::optional<double> probability = table.Probability(row, Field::kProbability);
  if (!probability) table.Fail(row, Field::kProbability, "give the probability of this state");
  if (const double own = edge.capacity.value_or(HUGE_VAL); !(capacity > 0 && capacity < own)) {
    table.Fail(row, Field::kCapacity,
               absl::StrFormat("use more than 0 and less than the %s of %s, since having failed "
                               "and working in full are no partial states",
                               Decimal(own), Quoted(id)));
  }
  if (so_far.capacities.empty()) edge.states.clear();
  if (!so_far.capacities.insert(capacity).second) {
    table.Fail(row, Field::kCapacity,
               "an earlier row gives " + Quoted(id) + " that state; keep one");
  }
  so_far.probability += *probability;
  if (const double works = edge.chance.value_or(Chance()).up;
      so_far.probability > works * (1 + 1e-12)) {
    table.Fail(
        row, Field::kProbability,
        absl::StrFormat("the partial states of %s then add up to %s, more than its "
                        "probability of working, %s; lower them",
                        Quoted(id), Decimal(Tidy(so_far.probability)), Decimal(Tidy(works))));
  }
  edge.states.push_back({capacity, *probability});
}

}  // namespace

std::vector<StateSpec> StatesInCell(const Table& table, int row) {
  std::vector<StateSpec> states;
  const std::string cell = table.Name(row, Field::kPartialStates);
  if (IsNoValue(cell)) return states;
  for (const std::string_view state : Listed(cell, ";")) {
    const std::vector<std::string_view> parts = Listed(state, ":");
    const auto capacity = ParseNumber(parts.size() == 2 ? parts[0] : "");
    const auto probability = ParseTypedNumber(parts.size() == 2 ? parts[1] : "");
    if (!capacity || !probability.with_point || !IsOneOf(probability.unit + ".", ". %.")) {
      table.Fail(row, Field::kPartialStates,
                 "write each state as capacity:probability, with decimal points, as in "
                 "200:0.07;100:0.01");
    }
    states.push_back({*capacity, *probability.with_point});
  }
  return states;
}

void ReadStateTables(const std::vector<InputFile>& files, Reading& reading, NetworkSpec& spec) {
  absl::flat_hash_map<int, StatesSoFar> so_far;
  ForEachTable(files, StateShape(), reading, [&](Table& table, Reading& own) {
    if (table.rows() == 0) own.Fail(0, "the table has a header but no states");
    RowElements elements(table, spec, Named::kEdge, own);
    const size_t before = so_far.size();
    for (int row = 0; row < table.rows(); ++row) {
      const auto [one, parallel] = elements.Of(row);
      if (!one && parallel == nullptr) elements.Refuse(row);
      if (!one && parallel->size() > 1) {
        own.Fail(table.line(row), "%s could be any of %d edges; give a row to the id of each",
                 Quoted(elements.Describe(row)), parallel->size());
      }
      const int index = one ? one->index : parallel->front();
      own.Hold(4 * sizeof(StateSpec));
      EdgeSpec& edge = spec.edges[index];
      AddState(table, row, EdgeIdOf(edge, index), spec.unit, edge, so_far[index]);
    }
    own.Assume("partial states for %s from %s", Counted(so_far.size() - before, "edge"),
               own.file().name);
    elements.PassOnWarnings();
  });
}

}  // namespace sureflow::internal
