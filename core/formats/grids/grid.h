// What the readers of power grids have in common, and how that becomes a network.
#pragma once

#include <array>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "core/formats/reading.h"

namespace sureflow {

inline constexpr double kNoLimit = std::numeric_limits<double>::infinity();

// Powers are in MW and ratings in MVA. Equipment on a bus that is out of service is out too.
struct Grid {
  struct Element {
    std::string id;
    std::string label;
    bool in_service = true;
    int line = 0;                     // Where it is stated, for messages.
    const InputFile* file = nullptr;  // Unset: the file being read.
  };
  struct Bus : Element {
    std::optional<Position> position;
    bool reference = false;
    double shunt = 0;
  };
  // Each as in EdgeSpec.
  struct Electrical {
    std::optional<double> reactance;
    double phase_shift = 0;
    std::optional<double> emergency_rating;
  };
  struct Branch : Element {
    std::string from;
    std::string to;
    double rating = kNoLimit;
    EdgeKind kind = EdgeKind::kLine;  // Or a transformer, or a switch between buses.
    Electrical electrical;
  };
  struct Winding {
    std::string bus;
    double rating = kNoLimit;
    bool in_service = true;
    Electrical electrical;  // From the bus to the star.
  };
  struct ThreeWinding : Element {
    std::array<Winding, 3> windings;
  };
  struct DcLink : Element {
    std::string from;
    std::string to;
    double forward = 0;
    double backward = 0;
    double scheduled = 0;  // From `from` to `to`.
    // What it loses at that schedule, at each end. It is counted with those buses' shunts.
    double loss_at_from = 0;
    double loss_at_to = 0;
    bool two_limits = false;  // Each way has its own edge, even while the limits are equal.
  };
  // A negative load supplies power and a negative generator takes it; neither fails.
  struct Injection : Element {
    std::string bus;
    double power = 0;
    std::optional<double> scheduled;  // Signed as `power` is. Unset: 0, or all of a load.
    double minimum = 0;
  };

  std::string name;
  std::vector<Bus> buses;
  std::vector<Branch> branches;
  std::vector<ThreeWinding> three_windings;
  std::vector<DcLink> dc_links;
  std::vector<Injection> generators;
  std::vector<Injection> loads;
  std::vector<std::string> electrical_faults;
};

// Appends to one of a grid's lists, within the limits.
template <typename Item>
Item& Append(std::vector<Item>& list, Grid::Element element, Reading& reading) {
  reading.Limit(element.line, list.size() + 1, kMaxFileEdges, "elements");
  reading.Hold(sizeof(Item) + element.id.size() + element.label.size());
  return list.emplace_back(Item{std::move(element)});
}

// Branches become undirected edges, generators arcs from GEN and loads arcs into LOAD. A device
// with several edges gets a star node, through which they fail together.
NetworkSpec ToNetwork(const Grid& grid, Reading& reading);

// Each takes the decoded text of a file.
Grid ReadMatpower(std::string_view text, Reading& reading);
Grid ReadPsse(std::string_view text, Reading& reading);
Grid ReadPandapower(std::string_view text, Reading& reading);
Grid ReadPypsa(const std::vector<InputFile>& files, Reading& reading);

namespace internal {

// All the snapshots of a PyPSA folder. Sets `spec` to the network that they are periods of: it has
// each asset that exists in any of them, at its greatest capacity.
Periods ReadPypsaPeriods(const std::vector<InputFile>& files, Reading& reading, NetworkSpec& spec);

}  // namespace internal

// Whether the file of a PyPSA folder is a time series whose content need not be sent.
bool IsUnreadPypsaSeries(std::string_view file_name);

}  // namespace sureflow
