#include "core/formats/grids/pypsa_types.h"

#include <cmath>

#include "core/formats/grids/electrical.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

[[noreturn]] void RefuseType(const PypsaSheet& row, const std::string& component) {
  row.Fail("the type " + Quoted(row.Text("type")) + " is unknown; add it to " + component +
           "_types.csv");
}

}  // namespace

// The figures are those of PyPSA 1.2 (MIT licence), which has most of them from pandapower.
PypsaTypes::PypsaTypes()
    : lines_{
          {"122-AL1/20-ST1A 10.0", {0.2376, 0.323}},
          {"122-AL1/20-ST1A 110.0", {0.2376, 0.43}},
          {"122-AL1/20-ST1A 20.0", {0.2376, 0.344}},
          {"149-AL1/24-ST1A 10.0", {0.194, 0.315}},
          {"149-AL1/24-ST1A 110.0", {0.194, 0.41}},
          {"149-AL1/24-ST1A 20.0", {0.194, 0.337}},
          {"15-AL1/3-ST1A 0.4", {1.8769, 0.35}},
          {"184-AL1/30-ST1A 110.0", {0.1571, 0.4}},
          {"184-AL1/30-ST1A 20.0", {0.1571, 0.33}},
          {"24-AL1/4-ST1A 0.4", {1.2012, 0.335}},
          {"243-AL1/39-ST1A 110.0", {0.1188, 0.39}},
          {"243-AL1/39-ST1A 20.0", {0.1188, 0.32}},
          {"305-AL1/39-ST1A 110.0", {0.0949, 0.38}},
          {"34-AL1/6-ST1A 10.0", {0.8342, 0.36}},
          {"34-AL1/6-ST1A 20.0", {0.8342, 0.382}},
          {"48-AL1/8-ST1A 0.4", {0.5939, 0.3}},
          {"48-AL1/8-ST1A 10.0", {0.5939, 0.35}},
          {"48-AL1/8-ST1A 110.0", {0.5939, 0.46}},
          {"48-AL1/8-ST1A 20.0", {0.5939, 0.372}},
          {"490-AL1/64-ST1A 110.0", {0.059, 0.37}},
          {"490-AL1/64-ST1A 220.0", {0.059, 0.285}},
          {"490-AL1/64-ST1A 380.0", {0.059, 0.253}},
          {"679-AL1/86-ST1A 110.0", {0.042, 0.36}},
          {"679-AL1/86-ST1A 220.0", {0.042, 0.275}},
          {"679-AL1/86-ST1A 380.0", {0.042, 0.25}},
          {"70-AL1/11-ST1A 10.0", {0.4132, 0.339}},
          {"70-AL1/11-ST1A 110.0", {0.4132, 0.45}},
          {"70-AL1/11-ST1A 20.0", {0.4132, 0.36}},
          {"94-AL1/15-ST1A 0.4", {0.306, 0.29}},
          {"94-AL1/15-ST1A 10.0", {0.306, 0.33}},
          {"94-AL1/15-ST1A 110.0", {0.306, 0.44}},
          {"94-AL1/15-ST1A 20.0", {0.306, 0.35}},
          {"Al/St 240/40 2-bundle 220.0", {0.06, 0.301}},
          {"Al/St 240/40 3-bundle 300.0", {0.04, 0.265}},
          {"Al/St 240/40 4-bundle 380.0", {0.03, 0.246}},
          {"Al/St 490/64 4-bundle 380.0", {0.015, 0.16}},
          {"Al/St 560/50 4-bundle 750.0", {0.013, 0.276}},
          {"HTLS 4-bundle 380.0", {0.02, 0.26}},
          {"HVDC Oil filled 1400", {0.00264, 1e-06}},
          {"HVDC XLPE 1000", {0.0022, 1e-06}},
          {"N2XS(FL)2Y 1x120 RM/35 64/110 kV", {0.153, 0.166}},
          {"N2XS(FL)2Y 1x185 RM/35 64/110 kV", {0.099, 0.156}},
          {"N2XS(FL)2Y 1x240 RM/35 64/110 kV", {0.075, 0.149}},
          {"N2XS(FL)2Y 1x300 RM/35 64/110 kV", {0.06, 0.144}},
          {"NA2XS2Y 1x120 RM/25 12/20 kV", {0.253, 0.119}},
          {"NA2XS2Y 1x120 RM/25 6/10 kV", {0.253, 0.113}},
          {"NA2XS2Y 1x150 RM/25 12/20 kV", {0.206, 0.116}},
          {"NA2XS2Y 1x150 RM/25 6/10 kV", {0.206, 0.11}},
          {"NA2XS2Y 1x185 RM/25 12/20 kV", {0.161, 0.117}},
          {"NA2XS2Y 1x185 RM/25 6/10 kV", {0.161, 0.11}},
          {"NA2XS2Y 1x240 RM/25 12/20 kV", {0.122, 0.112}},
          {"NA2XS2Y 1x240 RM/25 6/10 kV", {0.122, 0.105}},
          {"NA2XS2Y 1x70 RM/25 12/20 kV", {0.443, 0.132}},
          {"NA2XS2Y 1x70 RM/25 6/10 kV", {0.443, 0.123}},
          {"NA2XS2Y 1x95 RM/25 12/20 kV", {0.313, 0.132}},
          {"NA2XS2Y 1x95 RM/25 6/10 kV", {0.313, 0.123}},
          {"NAYY 4x120 SE", {0.225, 0.08}},
          {"NAYY 4x150 SE", {0.208, 0.08}},
          {"NAYY 4x50 SE", {0.642, 0.083}},
      },
      transformers_{
          {"0.25 MVA 10/0.4 kV", {0.25, 4, 1.2, 150, 2.5, 0}},
          {"0.25 MVA 20/0.4 kV", {0.25, 6, 1.44, 150, 2.5, 0}},
          {"0.4 MVA 10/0.4 kV", {0.4, 4, 1.325, 150, 2.5, 0}},
          {"0.4 MVA 20/0.4 kV", {0.4, 6, 1.425, 150, 2.5, 0}},
          {"0.63 MVA 10/0.4 kV", {0.63, 4, 1.0794, 150, 2.5, 0}},
          {"0.63 MVA 20/0.4 kV", {0.63, 6, 1.206, 150, 2.5, 0}},
          {"100 MVA 220/110 kV", {100, 12, 0.26, 0, 1.5, 0}},
          {"160 MVA 380/110 kV", {160, 12.2, 0.25, 0, 1.5, 0}},
          {"25 MVA 110/10 kV", {25, 10.04, 0.276, 150, 1.5, 0}},
          {"25 MVA 110/20 kV", {25, 11.2, 0.282, 150, 1.5, 0}},
          {"40 MVA 110/10 kV", {40, 10.04, 0.295, 150, 1.5, 0}},
          {"40 MVA 110/20 kV", {40, 11.2, 0.302, 150, 1.5, 0}},
          {"63 MVA 110/10 kV", {63, 10.04, 0.31, 150, 1.5, 0}},
          {"63 MVA 110/20 kV", {63, 11.2, 0.322, 150, 1.5, 0}},
      } {}

void PypsaTypes::ReadOwn(PypsaFolder& folder, Grid& grid, Reading& reading) {
  folder.Each("transformer_types", [&](const PypsaSheet& row) {
    reading.Hold(4 * sizeof(std::string) + row.Name().size());
    Transformer& type = transformers_[row.Name()] = {.mva = row.Number("s_nom", 0)};
    ReadElectrical(grid, true, [&] {
      type = {type.mva,
              row.Finite("vsc", 0),
              row.Finite("vscr", 0),
              row.Finite("phase_shift", 0),
              row.Finite("tap_step", 0),
              row.Finite("tap_neutral", 0)};
    });
  });
  ReadElectrical(grid, true, [&] {
    folder.Each("line_types", [&](const PypsaSheet& row) {
      reading.Hold(2 * sizeof(std::string) + row.Name().size());
      lines_[row.Name()] = {row.Finite("r_per_length", 0), row.Finite("x_per_length", 0)};
    });
  });
}

double PypsaTypes::OhmsOfLine(const PypsaSheet& row, bool direct_current) const {
  if (row.Text("type").empty()) {
    const std::string own = direct_current ? "r" : "x";
    if (!row.Has(own)) row.Fail("the line has no " + own + " and no type; add one");
    return row.Finite(own, 0);
  }
  const auto type = lines_.find(row.Text("type"));
  if (type == lines_.end()) RefuseType(row, "line");
  return (direct_current ? type->second.resistance : type->second.reactance) *
         row.Positive("length", 0) / row.Positive("num_parallel", 1);
}

std::optional<double> PypsaTypes::SizeOfTransformer(const PypsaSheet& row) const {
  const std::string name = row.Text("type");
  if (name.empty()) return std::nullopt;
  if (const auto type = transformers_.find(name); type != transformers_.end())
    return type->second.mva;
  // The names of standard types start with their size: "63 MVA 110/20 kV".
  const std::optional<double> size = ParseNumber(name.substr(0, name.find(" MVA ")));
  if (!size) RefuseType(row, "transformer");
  return size;
}

Grid::Electrical PypsaTypes::OfTransformer(const PypsaSheet& row) const {
  if (row.Text("type").empty()) {
    if (!row.Has("x")) row.Fail("the transformer has no x and no type; add one");
    return {row.Finite("x", 0) * row.Positive("tap_ratio", 1) * kBaseMva / row.Positive("s_nom", 0),
            row.Finite("phase_shift", 0)};
  }
  const auto entry = transformers_.find(row.Text("type"));
  if (entry == transformers_.end()) RefuseType(row, "transformer");
  const Transformer& type = entry->second;
  const double x =
      std::sqrt(std::pow(type.impedance_percent, 2) - std::pow(type.resistance_percent, 2)) /
      type.mva;
  if (!std::isfinite(x))
    row.Fail("its type needs an s_nom above 0, and a vsc of at least its vscr");
  const double tap =
      1 + (row.Finite("tap_position", 0) - type.neutral_tap) * type.tap_step_percent / 100;
  return {x * tap / row.Positive("num_parallel", 1), type.phase_shift};
}

}  // namespace sureflow::internal
