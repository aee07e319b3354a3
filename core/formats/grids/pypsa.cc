// The folder that PyPSA's export_to_csv_folder writes: at one snapshot, or with all as periods.
#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/formats/grids/electrical.h"
#include "core/formats/grids/grid.h"
#include "core/formats/grids/pypsa_network.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

using internal::PypsaAsset;
using internal::PypsaFolder;
using internal::PypsaNetwork;

void ChooseSnapshot(PypsaFolder& folder, Reading& reading) {
  const std::string& wanted = reading.options().snapshot;
  const std::vector<PypsaFolder::Snapshot>& all = folder.snapshots();
  size_t position = 0;
  if (!wanted.empty()) {
    position = std::ranges::find(all, wanted, &PypsaFolder::Snapshot::name) - all.begin();
    const double number = ParseNumber(wanted).value_or(-1);
    if (position == all.size() && IsWhole(number) && number >= 0)
      position = static_cast<size_t>(number);
    if (position >= all.size()) {
      reading.Fail(0,
                   "`snapshot` is %s; give the name of one of the %d in snapshots.csv, or its "
                   "position from 0",
                   Quoted(wanted), all.size());
    }
  }
  folder.MoveTo(position);
  if (all.size() > 1) {
    reading.Assume("snapshot %s, one of %d%s", Quoted(all[position].name), all.size(),
                   wanted.empty() ? "; choose another with `snapshot`" : "");
  }
}

// As in PyPSA: in each island the first generator that is marked so, or else the first of all.
// Where nothing is scheduled, the slack is not either, so that the mismatch shows.
void ChoosePypsaSlacks(PypsaNetwork& network) {
  const size_t generators = network.grid.generators.size();
  for (size_t i = 0; i < generators; ++i) network.slacks.push_back(i);
  internal::ChooseSlacks(network.grid, network.slacks, network.has_schedule || generators == 1);
}

// One direction's limit in each snapshot. It takes memory only once it varies.
class LimitSeries {
 public:
  void Add(double limit, size_t snapshots, size_t& values_held, Reading& reading) {
    limit = Tidy(limit);
    if (count_ > 0 && values_.empty() && limit != peak_) {
      reading.Limit(0, values_held += snapshots, kMaxPeriodValues, "values in time series");
      reading.Hold(snapshots * sizeof limit);
      values_.reserve(snapshots);
      values_.assign(count_, peak_);
    }
    if (!values_.empty()) values_.push_back(limit);
    peak_ = count_++ == 0 ? limit : std::max(peak_, limit);
  }
  double peak() const { return peak_; }
  // Empty if it never varies.
  std::vector<double>& values() { return values_; }

 private:
  std::vector<double> values_;
  size_t count_ = 0;
  double peak_ = 0;
};

// The network has each asset that ever exists, at its peak. A column gives each limit that varies.
class SnapshotsReader {
 public:
  SnapshotsReader(const std::vector<InputFile>& files, Reading& reading)
      : reading_(reading), folder_(files, reading) {}

  Periods Run(NetworkSpec& spec) && {
    ReadNamesAndHours();
    network_ = ReadPypsaNetwork(folder_, reading_);
    RefuseRepeatedNames();
    ReadLimits();
    for (size_t i = 0; i < histories_.size(); ++i) Apply(network_.assets[i], histories_[i]);
    ChoosePypsaSlacks(network_);
    spec = ToNetwork(grid(), reading_);
    return std::move(periods_);
  }

 private:
  struct History {
    LimitSeries forward;
    LimitSeries backward;
    bool exists = false;
  };

  Grid& grid() { return network_.grid; }

  void ReadNamesAndHours() {
    const std::vector<PypsaFolder::Snapshot>& snapshots = folder_.snapshots();
    if (!reading_.options().snapshot.empty()) {
      reading_.Fail(0,
                    "all snapshots are the periods, so `snapshot` does not apply; leave it out, or "
                    "set `periods` to a table");
    }
    if (snapshots.empty())
      reading_.Fail(0, "there is no snapshots.csv with rows; set `periods` to a table");
    reading_.Limit(0, snapshots.size(), kMaxPeriods, "snapshots");
    double total = 0;
    for (const PypsaFolder::Snapshot& snapshot : snapshots) {
      const double hours = snapshot.weight.empty() ? 1 : ParseNumber(snapshot.weight).value_or(-1);
      if (hours < 0 || std::isinf(hours)) {
        reading_.Fail(0, "in snapshots.csv, the weighting of %s is %s; use its hours, 0 or more",
                      Quoted(snapshot.name), Quoted(snapshot.weight));
      }
      periods_.names.push_back(snapshot.name);
      periods_.hours.push_back(hours);
      total += hours;
    }
    reading_.Assume("the periods are the folder's %s, %s hours by their weightings for generators",
                    Counted(snapshots.size(), "snapshot"), Decimal(Tidy(total)));
    if (snapshots.front().year != snapshots.back().year) {
      reading_.Assume(
          "each investment period counts once, whatever its years, with the assets that exist in "
          "it");
    }
  }

  void RefuseRepeatedNames() {
    absl::flat_hash_map<std::string, int> uses;
    for (const PypsaAsset& asset : network_.assets) {
      const Grid::Element& element = asset.In(grid());
      if (++uses[element.id] == 1) continue;
      reading_.Of(*element.file)
          .Fail(element.line, "%s is stated twice; give each its own name", Quoted(element.label));
    }
  }

  void ReadLimits() {
    reading_.Hold(network_.assets.size() * sizeof(History));
    histories_.resize(network_.assets.size());
    size_t values_held = 0;
    for (size_t position = 0; position < periods_.size(); ++position) {
      folder_.MoveTo(position);
      for (size_t i = 0; i < histories_.size(); ++i) {
        reading_.Poll();
        const PypsaAsset& asset = network_.assets[i];
        const bool exists = asset.ExistsIn(folder_.Year());
        const PypsaAsset::Limits now = exists ? asset.LimitsNow() : PypsaAsset::Limits();
        histories_[i].exists |= exists;
        histories_[i].forward.Add(now.forward, periods_.size(), values_held, reading_);
        histories_[i].backward.Add(now.backward, periods_.size(), values_held, reading_);
      }
    }
  }

  void AddColumn(const std::string& edge, LimitSeries& series) {
    if (!series.values().empty())
      periods_.columns.push_back({.edge = edge, .capacities = std::move(series.values())});
  }

  void Apply(const PypsaAsset& asset, History& history) {
    if (!history.exists) {
      asset.In(grid()).in_service = false;
    } else if (asset.list == PypsaAsset::List::kBranches) {
      grid().branches[asset.index].rating = history.forward.peak();
      AddColumn(grid().branches[asset.index].id, history.forward);
    } else if (asset.list == PypsaAsset::List::kLinks) {
      ApplyToLink(grid().dc_links[asset.index], history);
    } else {
      ApplyToUnit(asset, history);
    }
  }

  void ApplyToLink(Grid::DcLink& link, History& history) {
    link.forward = history.forward.peak();
    link.backward = history.backward.peak();
    const bool alike =
        link.forward == link.backward && history.forward.values() == history.backward.values();
    link.two_limits = !alike && link.forward > 0 && link.backward > 0;
    if (link.two_limits) {
      AddColumn(link.id + "/2", history.forward);
      AddColumn(link.id + "/3", history.backward);
    } else {
      AddColumn(link.id, link.forward > 0 ? history.forward : history.backward);
    }
  }

  // One that supplies power in some snapshots and takes it in others gets a second edge.
  void ApplyToUnit(const PypsaAsset& asset, History& history) {
    const bool load = asset.list == PypsaAsset::List::kLoads;
    Grid::Injection& unit = (load ? grid().loads : grid().generators)[asset.index];
    const bool reversed = history.forward.peak() == 0 && history.backward.peak() > 0;
    unit.power = reversed ? -history.backward.peak() : history.forward.peak();
    AddColumn(unit.id, reversed ? history.backward : history.forward);
    if (reversed || history.backward.peak() == 0) return;
    Grid::Injection other = unit;
    other.id += load ? "/supply" : "/load";
    other.power = load ? -history.backward.peak() : history.backward.peak();
    other.scheduled = 0;
    AddColumn(other.id, history.backward);
    Grid::Injection& added = Append(grid().loads, other, reading_);
    added = std::move(other);
  }

  Reading& reading_;
  PypsaFolder folder_;
  PypsaNetwork network_;
  std::vector<History> histories_;  // By asset.
  Periods periods_;
};

}  // namespace

bool IsUnreadPypsaSeries(std::string_view file_name) {
  const size_t dash = file_name.find('-');
  return dash != std::string_view::npos &&
         !IsOneOf(file_name.substr(dash + 1),
                  "p_set.csv p_max_pu.csv p_min_pu.csv s_max_pu.csv efficiency.csv");
}

Grid ReadPypsa(const std::vector<InputFile>& files, Reading& reading) {
  PypsaFolder folder(files, reading);
  ChooseSnapshot(folder, reading);
  PypsaNetwork network = ReadPypsaNetwork(folder, reading);
  Tally absent;
  for (const PypsaAsset& asset : network.assets) {
    if (asset.ExistsIn(folder.Year())) continue;
    asset.In(network.grid).in_service = false;
    absent.Add(asset.In(network.grid).id);
  }
  if (absent) {
    reading.Assume("by build_year and lifetime, %s out of service in %s", absent.Of("asset"),
                   Decimal(folder.Year().value_or(0)));
  }
  ChoosePypsaSlacks(network);
  return std::move(network.grid);
}

Periods internal::ReadPypsaPeriods(const std::vector<InputFile>& files, Reading& reading,
                                   NetworkSpec& spec) {
  return SnapshotsReader(files, reading).Run(spec);
}

}  // namespace sureflow
