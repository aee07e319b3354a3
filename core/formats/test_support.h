// For the readers' tests: networks as short text, and checks on what an import says.
#pragma once

#include <gtest/gtest.h>

#include <fstream>
#include <sstream>
#include <string>

#include "core/base/status.h"
#include "core/formats/import.h"
#include "core/formats/text.h"

namespace sureflow {

inline std::string Fixture(const std::string& name) {
  const std::ifstream file("core/formats/testdata/" + name);
  EXPECT_TRUE(file.good()) << name << " is found from the project's root";
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

inline std::string Replaced(std::string text, std::string_view old_part,
                            std::string_view new_part) {
  return text.replace(text.find(old_part), old_part.size(), new_part);
}

inline Imported Read(const absl::StatusOr<Imported>& imported) {
  EXPECT_TRUE(imported.ok()) << imported.status();
  return imported.value_or(Imported());
}

// Such as "a s>v 2; b v-t inf": the edges in service, with ids, ends, directions and capacities.
inline std::string Edges(const Imported& imported) {
  std::vector<std::string> edges;
  for (size_t i = 0; i < imported.spec.edges.size(); ++i) {
    const EdgeSpec& e = imported.spec.edges[i];
    if (e.out_of_service) continue;
    edges.push_back(EdgeIdOf(e, i) + " " + e.from + (e.directed ? ">" : "-") + e.to + " " +
                    (e.capacity ? Decimal(*e.capacity) : "?"));
  }
  return Join(edges, "; ");
}

inline testing::AssertionResult Has(std::string_view text, std::string_view part) {
  if (Contains(text, part)) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "[" << part << "] is not in [" << text << "]";
}

// Whether a warning or an assumption, which every answer shows, holds `part`.
inline testing::AssertionResult Says(const Imported& imported, std::string_view part) {
  return Has(Join(imported.report.warnings) + Join(imported.spec.assumptions), part);
}

inline testing::AssertionResult Refused(
    const absl::StatusOr<Imported>& imported, std::string_view part,
    absl::StatusCode code = absl::StatusCode::kInvalidArgument) {
  if (imported.status().code() != code) return testing::AssertionFailure() << imported.status();
  return Has(std::string(imported.status().message()), part);
}

}  // namespace sureflow
