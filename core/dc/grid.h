// A network as a power grid: what is in service, in plain arrays, with its electrical data checked.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "core/network/network.h"

namespace sureflow::internal {

// The MW by which a flow may pass its rating, or a load go short, without that counting.
inline constexpr double kPowerMargin = 1e-4;
// The MW by which a set of outages must be worse than each of its subsets to be listed.
inline constexpr double kWorseMargin = 1e-3;

inline constexpr char kDcAssumption[] =
    "DC power flow, which leaves out voltage, reactive power and losses";

// Powers are in MW, as stated and not rounded; infinity is unlimited. Each list keeps the
// network's order.
struct DcGrid {
  struct Bus {
    NodeId node{};
    double shunt = 0;
    bool reference = false;
  };
  // It carries (angle at `from` - angle at `to` - shift) / reactance, with angles in hundredths of
  // a radian. A reactance of 0 makes it a tie, whose ends have one angle.
  struct Branch {
    EdgeId edge{};
    int from = 0;
    int to = 0;
    double reactance = 0;
    double shift = 0;
    double rating = 0;
    double emergency_rating = 0;
  };
  struct Unit {
    EdgeId edge{};
    int bus = 0;
    double minimum = 0;
    double capacity = 0;
    double scheduled = 0;
  };
  // A negative one supplies power. Its edge carries the opposite amount.
  struct Load {
    EdgeId edge{};
    int bus = 0;
    double power = 0;
    double scheduled = 0;
  };
  // A DC link, which carries from `least` to `most` whatever the angles.
  struct Link {
    EdgeId edge{};
    int from = 0;
    int to = 0;
    double least = 0;
    double most = 0;
    double scheduled = 0;
  };
  enum class Part { kAbsent, kBranch, kUnit, kLoad, kLink };
  struct Place {
    Part part = Part::kAbsent;
    int index = -1;
  };

  // Fails, naming the first such element, if the network is no grid or its electrical data is
  // missing or bad.
  static absl::StatusOr<DcGrid> Create(const Network& network);

  int num_buses() const { return static_cast<int>(buses.size()); }
  int num_branches() const { return static_cast<int>(branches.size()); }
  int num_units() const { return static_cast<int>(units.size()); }
  Place place(EdgeId edge) const { return place_of_edge[Index(edge)]; }

  std::vector<Bus> buses;
  std::vector<Branch> branches;
  std::vector<Unit> units;
  std::vector<Load> loads;
  std::vector<Link> links;
  std::vector<Place> place_of_edge;
  std::vector<int> bus_of_node;  // -1 for GEN, LOAD and what is out of service.
};

}  // namespace sureflow::internal
