#include "core/formats/grids/grid.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

class Converter {
 public:
  explicit Converter(Reading& reading) : reading_(reading) {}

  NetworkSpec Run(const Grid& grid) && {
    if (grid.buses.empty()) reading_.Fail(0, "the grid has no buses");
    spec_ = {.name = grid.name, .unit = "MW", .sources = {kGenerationNode}, .sinks = {kLoadNode}};
    spec_.nodes.reserve(grid.buses.size() + grid.three_windings.size() + 2);
    spec_.edges.reserve(grid.branches.size() + 3 * grid.three_windings.size() +
                        grid.dc_links.size() + grid.generators.size() + grid.loads.size());
    node_of_.reserve(spec_.nodes.capacity());
    uses_.reserve(spec_.edges.capacity());
    for (const Grid::Bus& bus : grid.buses) AddBus(bus);
    for (const Grid::Branch& branch : grid.branches) {
      const bool live = BothLive(branch, branch.from, branch.to);
      EdgeSpec& edge =
          AddEdge(branch, "", branch.from, branch.to, branch.rating, branch.kind, live);
      edge.directed = false;
      SetElectrical(branch.electrical, edge);
      if (branch.kind == EdgeKind::kSwitch) {
        edge.chance = Chance();
        edge.reactance = edge.reactance.value_or(0);
      }
    }
    for (const Grid::ThreeWinding& transformer : grid.three_windings) Add(transformer);
    for (const Grid::DcLink& link : grid.dc_links) Add(link);
    for (const Grid::Injection& generator : grid.generators) Add(generator, EdgeKind::kGenerator);
    for (const Grid::Injection& load : grid.loads) Add(load, EdgeKind::kLoad);
    for (const char* id : {kGenerationNode, kLoadNode}) {
      reading_.AddNode(spec_, 0, {.id = id, .kind = NodeKind::kGridTerminal});
    }
    spec_.electrical_faults = grid.electrical_faults;
    Report();
    return std::move(spec_);
  }

 private:
  Reading At(const Grid::Element& element) const {
    return element.file != nullptr ? reading_.Of(*element.file) : reading_;
  }

  static void SetElectrical(const Grid::Electrical& data, EdgeSpec& edge) {
    if (data.reactance) edge.reactance = Tidy(*data.reactance);
    edge.phase_shift = Tidy(data.phase_shift);
    if (data.emergency_rating) edge.emergency_capacity = Tidy(*data.emergency_rating);
  }

  // A bus may be called GEN or LOAD itself.
  static std::string NodeOf(const std::string& bus) {
    return bus == kGenerationNode || bus == kLoadNode ? "bus:" + bus : bus;
  }

  void AddBus(const Grid::Bus& bus) {
    if (bus.id.empty()) At(bus).Fail(bus.line, "a bus has no name; give it one");
    if (!node_of_.try_emplace(NodeOf(bus.id), spec_.nodes.size()).second) {
      At(bus).Fail(bus.line, "bus %s is stated twice; give each bus its own id", Quoted(bus.id));
    }
    if (NodeOf(bus.id) != bus.id) {
      reading_.Note("the bus %s is called %s here", bus.id, NodeOf(bus.id));
    }
    reading_.AddNode(spec_, bus.line,
                     {.id = NodeOf(bus.id),
                      .label = bus.label,
                      .position = bus.position,
                      .out_of_service = !bus.in_service,
                      .reference = bus.reference,
                      .shunt = Tidy(bus.shunt)});
  }

  bool IsLive(const Grid::Element& element, const std::string& bus) const {
    const auto entry = node_of_.find(NodeOf(bus));
    if (entry == node_of_.end()) {
      At(element).Fail(element.line, "%s is on bus %s, which is not among the buses; add the bus",
                       Quoted(element.id), Quoted(bus));
    }
    return !spec_.nodes[entry->second].out_of_service && element.in_service;
  }

  bool BothLive(const Grid::Element& element, const std::string& a, const std::string& b) const {
    const bool first = IsLive(element, a);
    return IsLive(element, b) && first;
  }

  EdgeSpec& AddEdge(const Grid::Element& element, const std::string& suffix,
                    const std::string& from, const std::string& to, double capacity, EdgeKind kind,
                    bool live) {
    if (!(capacity >= 0)) {
      At(element).Fail(element.line, "the limit of %s is %s; use 0 or more", Quoted(element.id),
                       Decimal(capacity));
    }
    std::string id = element.id + suffix;
    if (const int uses = ++uses_[id]; uses > 1) {
      repeated_.Add(id);
      id += "#" + std::to_string(uses);
    }
    if (live && (kind == EdgeKind::kLine || kind == EdgeKind::kTransformer)) {
      ++branches_;
      if (capacity == kNoLimit) unrated_.Add(id);
    }
    return reading_.AddEdge(spec_, element.line,
                            {.id = std::move(id),
                             .from = NodeOf(from),
                             .to = NodeOf(to),
                             .capacity = Tidy(capacity),
                             .label = element.label,
                             .kind = kind,
                             .out_of_service = !live});
  }

  std::string AddStar(const Grid::Element& device, bool live) {
    std::string id = device.id;
    for (int copy = 2; !node_of_.try_emplace(id, spec_.nodes.size()).second; ++copy) {
      id = absl::StrFormat("%s#%d", device.id, spec_.nodes.size() + copy);
    }
    reading_.AddNode(
        spec_, device.line,
        {.id = id, .label = device.label, .kind = NodeKind::kStar, .out_of_service = !live});
    return id;
  }

  void AddShunt(const std::string& node, double power) {
    double& shunt = spec_.nodes[node_of_.at(node)].shunt;
    shunt = Tidy(shunt + power);
  }

  void Add(const Grid::ThreeWinding& transformer) {
    const auto is_live = [&](const Grid::Winding& winding) {
      return IsLive(transformer, winding.bus) && winding.in_service;
    };
    const std::string star =
        AddStar(transformer, std::ranges::any_of(transformer.windings, is_live));
    int number = 0;
    for (const Grid::Winding& winding : transformer.windings) {
      EdgeSpec& edge = AddEdge(transformer, "/" + std::to_string(++number), winding.bus, star,
                               winding.rating, EdgeKind::kTransformer, is_live(winding));
      edge.directed = false;
      SetElectrical(winding.electrical, edge);
    }
  }

  void Add(const Grid::DcLink& link) {
    const bool live = BothLive(link, link.from, link.to);
    const auto add = [&](const char* suffix, const std::string& from, const std::string& to,
                         double capacity, double scheduled) -> EdgeSpec& {
      EdgeSpec& edge = AddEdge(link, suffix, from, to, capacity, EdgeKind::kDcLink, live);
      edge.scheduled = scheduled;
      return edge;
    };
    const double ahead = Tidy(link.scheduled);
    const double back = Tidy(-link.scheduled);
    if (live && (link.loss_at_from != 0 || link.loss_at_to != 0)) {
      AddShunt(NodeOf(link.from), link.loss_at_from);
      AddShunt(NodeOf(link.to), link.loss_at_to);
      lossy_.Add(link.id);
    }
    if (link.backward == 0 || (link.backward == link.forward && !link.two_limits)) {
      add("", link.from, link.to, link.forward, ahead).directed = link.backward == 0;
    } else if (link.forward == 0) {
      add("", link.to, link.from, link.backward, back);
    } else {
      const std::string star = AddStar(link, live);
      add("/1", link.from, star, std::max(link.forward, link.backward), ahead).directed = false;
      add("/2", star, link.to, link.forward, std::max(0.0, ahead));
      add("/3", link.to, star, link.backward, std::max(0.0, back));
    }
  }

  void Add(const Grid::Injection& injection, EdgeKind kind) {
    const bool live = IsLive(injection, injection.bus);
    const bool generator = kind == EdgeKind::kGenerator;
    if (!generator && injection.power == 0 && injection.scheduled.value_or(0) == 0) return;
    const bool negative = injection.power < 0;
    if (negative && live) (generator ? consuming_ : supplying_).Add(injection.id);
    EdgeSpec& edge =
        AddEdge(injection, "", injection.bus, injection.bus, std::abs(injection.power), kind, live);
    if (generator != negative) {
      edge.from = kGenerationNode;
    } else {
      edge.to = kLoadNode;
    }
    if (!generator || negative) edge.chance = Chance();
    if (generator || injection.scheduled) {
      edge.scheduled = Tidy(injection.scheduled.value_or(0) * (negative ? -1 : 1));
    }
    if (generator && !negative) edge.minimum = Tidy(std::max(0.0, injection.minimum));
  }

  void Report() {
    if (unrated_ && unrated_.count() == branches_) {
      reading_.Assume(
          "NO BRANCH HAS A RATING: all %d are taken as unlimited, so flows are limited "
          "only by generation and load",
          branches_);
    } else if (unrated_) {
      reading_.Assume("no rating, so no limit, on %s of %d", unrated_.Of("branch", "branches"),
                      branches_);
    }
    if (supplying_) {
      reading_.Assume("%s taken as supply that never fails", supplying_.Of("negative load"));
    }
    if (consuming_) {
      reading_.Assume("%s with a negative maximum taken as load", consuming_.Of("generator"));
    }
    if (lossy_) {
      reading_.Note("the scheduled losses of %s count as shunts at the ends", lossy_.Of("DC link"));
    }
    if (repeated_) {
      reading_.Warn("the file repeats %s; later ones end in #2, #3 and so on", repeated_.Of("id"));
    }
  }

  Reading& reading_;
  NetworkSpec spec_;
  absl::flat_hash_map<std::string, size_t> node_of_;
  absl::flat_hash_map<std::string, int> uses_;  // Of each edge id.
  int branches_ = 0;
  Tally unrated_;
  Tally supplying_;
  Tally consuming_;
  Tally lossy_;
  Tally repeated_;
};

}  // namespace

NetworkSpec ToNetwork(const Grid& grid, Reading& reading) { return Converter(reading).Run(grid); }

}  // namespace sureflow
