#include "core/formats/grids/pypsa_network.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/formats/grids/electrical.h"
#include "core/formats/grids/pypsa_types.h"
#include "core/formats/positions.h"
#include "core/formats/text.h"

namespace sureflow::internal {
namespace {

using AssetList = PypsaAsset::List;

class PypsaReader {
 public:
  PypsaReader(PypsaFolder& folder, Reading& reading) : folder_(folder), reading_(reading) {}

  PypsaNetwork Run() && {
    folder_.Each("network", [&](const PypsaSheet& row) { grid_.name = row.Text("name"); });
    Each("buses", &PypsaReader::ReadBus);
    KeepDegreesOnlyIfPlausible(grid_.buses);
    types_.ReadOwn(folder_, grid_, reading_);
    Each("generators", &PypsaReader::ReadGenerator);
    Each("lines", &PypsaReader::ReadLine);
    Each("transformers", &PypsaReader::ReadTransformer);
    Each("links", &PypsaReader::ReadLink);
    Each("loads", &PypsaReader::ReadLoad);
    ReadElectrical(grid_, true, [&] { Each("shunt_impedances", &PypsaReader::ReadShunt); });
    for (const char* table : {"storage_units", "stores", "processes"}) ReadIgnored(table);
    Report();
    return std::move(network_);
  }

 private:
  struct BusFacts {
    size_t index = 0;
    double kilovolts = 0;
    bool direct_current = false;
  };

  void Each(const std::string& table, void (PypsaReader::*read)(const PypsaSheet&)) {
    folder_.Each(table, [&](const PypsaSheet& row) { (this->*read)(row); });
  }

  PypsaAsset AssetOf(const PypsaSheet& row, const Grid::Element& element, const std::string& size) {
    PypsaAsset asset{.size = row.Number(size, 0)};
    if (element.in_service && row.Flag(size + "_extendable", false)) {
      extendable_.Add(element.id);
      optimised_ |= row.Has(size + "_opt");
      asset.size = row.Number(size + "_set", asset.size);
    }
    if (folder_.Year()) {
      asset.built = row.Number("build_year", 0);
      asset.lifetime = row.Number("lifetime", kNoLimit);
    }
    return asset;
  }

  // For the element that was last added to `list`.
  void Keep(PypsaAsset asset, AssetList list, size_t count) {
    asset.list = list;
    asset.index = count - 1;
    reading_.Hold(sizeof asset);
    if (asset.In(grid_).in_service) network_.assets.push_back(asset);
  }

  // A case for a power flow states what each unit gives, and no size.
  void ReadSetPoint(const PypsaSheet& row, const std::string& table, const Grid::Element& element,
                    PypsaAsset& asset) {
    ReadElectrical(grid_, true, [&] {
      const PypsaValue value = folder_.Value(row, table, "p_set", NAN);
      if (std::isinf(value.Now())) row.Fail("p_set is not finite; write a number");
      asset.set_point = value;
    });
    asset.sized_by_set_point = asset.size == 0 && !row.Flag("p_nom_extendable", false) &&
                               (asset.set_point.series != nullptr || asset.SetPointNow() != 0);
    if (element.in_service && asset.sized_by_set_point) set_points_.Add(element.id);
  }

  const BusFacts& BusIn(const PypsaSheet& row, const std::string& heading) const {
    const auto bus = buses_.find(row.Text(heading));
    if (bus == buses_.end())
      row.Fail(heading + " is " + Quoted(row.Text(heading)) + "; name a bus");
    return bus->second;
  }

  double SquaredVoltage(const PypsaSheet& row, const std::string& heading) const {
    const double kilovolts = BusIn(row, heading).kilovolts;
    if (kilovolts <= 0 || std::isinf(kilovolts))
      row.Fail("its " + heading + " needs a v_nom above 0");
    return kilovolts * kilovolts;
  }

  void AddToShunt(const PypsaSheet& row, const std::string& heading, double power) {
    if (!std::isfinite(power)) row.Fail("its power at " + heading + " is not finite; correct it");
    grid_.buses[BusIn(row, heading).index].shunt += power;
  }

  void ReadBus(const PypsaSheet& row) {
    Grid::Bus& bus = Append(grid_.buses, row.Element(""), reading_);
    const Position at{row.Number("x", 0), row.Number("y", 0), true};
    if ((at.x != 0 || at.y != 0) && std::isfinite(at.x + at.y)) bus.position = at;
    const std::string carrier = Lower(row.Text("carrier"));
    if (!carrier.empty() && !IsOneOf(carrier, "ac dc electricity")) other_carriers_.Add(bus.id);
    buses_[bus.id] = {grid_.buses.size() - 1,
                      row.Text("v_nom").empty() ? 1 : ParseNumber(row.Text("v_nom")).value_or(0),
                      carrier == "dc"};
  }

  Grid::Branch& AddBranch(const PypsaSheet& row, const std::string& component, EdgeKind kind,
                          std::optional<double> size) {
    Grid::Branch& branch = Append(grid_.branches, row.Element(component + ":"), reading_);
    branch.from = row.Required("bus0");
    branch.to = row.Required("bus1");
    branch.kind = kind;
    PypsaAsset asset = AssetOf(row, branch, "s_nom");
    asset.list = AssetList::kBranches;
    asset.size = size.value_or(asset.size);
    asset.most = folder_.Value(row, component + "s", "s_max_pu", 1);
    branch.rating = asset.LimitsNow().forward;
    if (branch.in_service && branch.rating == 0) closed_.Add(branch.id);
    Keep(asset, AssetList::kBranches, grid_.branches.size());
    return branch;
  }

  void ReadLine(const PypsaSheet& row) {
    const bool unrated = !sized_ && !row.Has("s_nom") && !row.Has("s_nom_extendable");
    Grid::Branch& line =
        AddBranch(row, "line", EdgeKind::kLine, unrated ? std::optional(kNoLimit) : std::nullopt);
    ReadElectrical(grid_, line.in_service, [&] {
      line.electrical.reactance = types_.OhmsOfLine(row, BusIn(row, "bus0").direct_current) *
                                  kBaseMva / SquaredVoltage(row, "bus0");
    });
  }

  void ReadTransformer(const PypsaSheet& row) {
    const std::optional<double> size = types_.SizeOfTransformer(row);
    Grid::Branch& branch = AddBranch(row, "transformer", EdgeKind::kTransformer, size);
    if (branch.in_service && size && row.Number("num_parallel", 1) != 1) bundled_.Add(branch.id);
    ReadElectrical(grid_, branch.in_service,
                   [&] { branch.electrical = types_.OfTransformer(row); });
  }

  void ReadLink(const PypsaSheet& row) {
    Grid::DcLink& link = Append(grid_.dc_links, row.Element("link:"), reading_);
    link.from = row.Required("bus0");
    link.to = row.Required("bus1");
    PypsaAsset asset = AssetOf(row, link, "p_nom");
    asset.list = AssetList::kLinks;
    asset.most = folder_.Value(row, "links", "p_max_pu", 1);
    asset.least = folder_.Value(row, "links", "p_min_pu", 0);
    ReadSetPoint(row, "links", link, asset);
    link.forward = asset.LimitsNow().forward;
    link.backward = asset.LimitsNow().backward;
    link.scheduled = asset.SetPointNow();
    const double efficiency = folder_.Value(row, "links", "efficiency", 1).Now();
    if (efficiency != 1 || !row.Text("bus2").empty()) converting_.Add(link.id);
    Keep(asset, AssetList::kLinks, grid_.dc_links.size());
    if (!link.in_service || link.scheduled == 0 || !asset.ExistsIn(folder_.Year())) return;
    link.loss_at_to = link.scheduled * (1 - efficiency);
    ReadElectrical(grid_, true, [&] {
      for (int port = 2; row.Has("bus" + std::to_string(port)); ++port) {
        const std::string n = std::to_string(port);
        if (row.Text("bus" + n).empty()) continue;
        if (folder_.Has("links-efficiency" + n))
          row.Fail("the time series of efficiency" + n + " is not read; make it fixed");
        AddToShunt(row, "bus" + n, -link.scheduled * row.Finite("efficiency" + n, 1));
      }
    });
  }

  void ReadGenerator(const PypsaSheet& row) {
    Grid::Element element = row.Element("generator:");
    sized_ |= row.Has("p_nom") || row.Has("p_nom_extendable");
    PypsaAsset asset = AssetOf(row, element, "p_nom");
    asset.sign = row.Number("sign", 1);
    asset.most = folder_.Value(row, "generators", "p_max_pu", 1);
    asset.least = folder_.Value(row, "generators", "p_min_pu", 0);
    if (element.in_service && IsStandIn(row, asset)) {
      element.in_service = false;
      stand_ins_.Add(element.id);
    }
    const bool slack = Lower(row.Text("control")) == "slack";
    if (slack && !sized_) asset.size = kNoLimit;
    ReadSetPoint(row, "generators", element, asset);
    // Where none is marked, the first is the slack.
    if (!sized_ && !row.Has("control") && grid_.generators.empty() && !asset.sized_by_set_point) {
      asset.size = kNoLimit;
    }
    if (element.in_service && !sized_ && asset.size == kNoLimit) unlimited_.Add(element.id);
    const double power = asset.SupplyNow();
    const bool takes = power < 0 && !asset.sized_by_set_point;
    if (element.in_service) Inspect(row, element, asset, takes);
    std::vector<Grid::Injection>& list = takes ? grid_.loads : grid_.generators;
    Grid::Injection& unit = Append(list, std::move(element), reading_);
    unit.bus = row.Required("bus");
    unit.power = takes ? -power : power;
    unit.scheduled = takes ? -asset.SetPointNow() : asset.SetPointNow();
    // A unit that may be switched off has its minimum only while it runs.
    const bool off = IsOneOf(Lower(row.Text("committable")), "true 1 1.0") && unit.scheduled == 0;
    if (!off && asset.sign > 0 && std::isfinite(asset.size)) {
      unit.minimum = std::min(power, asset.sign * asset.size * asset.least.Now());
    }
    if (slack && !takes) network_.slacks.push_back(list.size() - 1);
    Keep(asset, takes ? AssetList::kLoads : AssetList::kGenerators, list.size());
  }

  void Inspect(const PypsaSheet& row, const Grid::Element& generator, const PypsaAsset& asset,
               bool takes) {
    constexpr double kBeyondAnyPlant = 1e6;  // MW.
    constexpr double kBeyondAnyFuel = 1000;  // For a MWh.
    network_.has_schedule |= asset.HasSetPoint();
    if (takes) dispatchable_.Add(generator.id);
    if (std::isfinite(ParseNumber(row.Text("e_sum_max")).value_or(kNoLimit)))
      rationed_.Add(generator.id);
    if (asset.size >= kBeyondAnyPlant &&
        ParseNumber(row.Text("marginal_cost")) >= kBeyondAnyFuel * asset.sign) {
      suspects_.Add(generator.id);
    }
  }

  void ReadLoad(const PypsaSheet& row) {
    Grid::Injection& load = Append(grid_.loads, row.Element("load:"), reading_);
    load.bus = row.Required("bus");
    const PypsaAsset asset{.sign = row.Number("sign", -1),
                           .set_point = folder_.Value(row, "loads", "p_set", 0),
                           .sized_by_set_point = true};
    load.power = -asset.SupplyNow();
    Keep(asset, AssetList::kLoads, grid_.loads.size());
  }

  void ReadShunt(const PypsaSheet& row) {
    const double siemens = -row.Finite("sign", -1) * row.Finite("g", 0);
    if (siemens != 0 && row.Flag("active", true))
      AddToShunt(row, "bus", siemens * SquaredVoltage(row, "bus"));
  }

  // Storage is neither supply to count on nor load to serve, but its set point moves the flows.
  void ReadIgnored(const std::string& table) {
    int rows = 0;
    Tally running;
    folder_.Each(table, [&](const PypsaSheet& row) {
      ++rows;
      ReadElectrical(grid_, true, [&] {
        const double power = folder_.Value(row, table, "p_set", 0).Now();
        const Grid::Element element = row.Element("");
        if (power == 0 || !element.in_service ||
            !AssetOf(row, {.in_service = false}, "p_nom").ExistsIn(folder_.Year()))
          return;
        if (table == "processes")
          row.Fail("a process with a p_set is not modelled; replace it by a link");
        AddToShunt(row, "bus", -row.Finite("sign", 1) * power);
        running.Add(element.id);
      });
    });
    if (rows == 0) return;
    reading_.Warn(
        "%s.csv is ignored (%s)%s", table, Counted(rows, "row"),
        running ? "; only flows at the schedule count the p_set of " + running.Of("unit") : "");
  }

  void Report() {
    if (extendable_) {
      reading_.Warn("an extendable component has no fixed size; the stated one is used for %s%s",
                    extendable_.Of("component"),
                    optimised_ ? ". For p_nom_opt and s_nom_opt, call "
                                 "optimize.fix_optimal_capacities before the export"
                               : "");
    }
    if (!network_.has_schedule && folder_.Has("generators-p")) {
      reading_.Warn(
          "no generator has a p_set, and results are not read as the schedule; call "
          "optimize.fix_optimal_dispatch before the export");
    }
    if (closed_) reading_.Warn("capacity is 0 on %s", closed_.Of("branch", "branches"));
    if (bundled_) {
      reading_.Warn("as in PyPSA, num_parallel does not raise the rating of %s with a type",
                    bundled_.Of("transformer"));
    }
    if (converting_) {
      reading_.Assume(
          "efficiencies, and buses beyond bus0 and bus1, count only in flows at the schedule for "
          "%s",
          converting_.Of("link"));
    }
    if (other_carriers_) {
      reading_.Warn("%s with a carrier other than AC or DC read like the rest",
                    other_carriers_.Of("bus", "buses"));
    }
    if (set_points_)
      reading_.Assume("%s with no p_nom limited to p_set", set_points_.Of("component"));
    if (unlimited_)
      reading_.Assume("no p_nom, so no limit, on %s", unlimited_.Of("slack generator"));
    if (dispatchable_)
      reading_.Assume("%s taken at full size", dispatchable_.Of("dispatchable load"));
    if (stand_ins_) {
      reading_.Assume("%s left out, as a stand-in for load shedding or curtailment is no equipment",
                      stand_ins_.Of("generator"));
    }
    if (suspects_) {
      reading_.Warn(
          "by size and cost, %s may stand for load shedding; if so, set the carrier to \"load\"",
          suspects_.Of("generator"));
    }
    if (rationed_)
      reading_.Warn("the energy limit e_sum_max of %s is ignored", rationed_.Of("generator"));
    if (!folder_.Unread().empty()) reading_.Note("not needed: %s", Join(folder_.Unread()));
  }

  PypsaFolder& folder_;
  Reading& reading_;
  PypsaNetwork network_;
  Grid& grid_ = network_.grid;
  absl::flat_hash_map<std::string, BusFacts> buses_;
  PypsaTypes types_;
  bool sized_ = false;  // The generators have sizes, so this is no mere power flow.
  bool optimised_ = false;
  Tally extendable_;
  Tally closed_;
  Tally bundled_;
  Tally converting_;
  Tally other_carriers_;
  Tally set_points_;
  Tally unlimited_;
  Tally dispatchable_;
  Tally stand_ins_;
  Tally suspects_;
  Tally rationed_;
};

}  // namespace

PypsaNetwork ReadPypsaNetwork(PypsaFolder& folder, Reading& reading) {
  return PypsaReader(folder, reading).Run();
}

}  // namespace sureflow::internal
