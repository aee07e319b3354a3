#include "core/formats/tables/outages.h"

#include <algorithm>
#include <map>
#include <set>

#include "core/formats/tables/elements.h"
#include "core/formats/tables/row_elements.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

using internal::Named;

// The row that gave an element its chance.
struct OutageSource {
  const InputFile* file = nullptr;
  int line = 0;
};
using OutageSources = std::map<Named, OutageSource>;

TableShape OutageShape() {
  return {
      .wanted = internal::Joined(internal::NamingFields(), internal::ChanceFields()),
      .suffices =
          [](const Columns& c) { return internal::NamesElements(c) && internal::GivesChance(c); },
      .needs =
          "\"id\" (or \"from\" and \"to\") and \"probability\" (or \"failure_probability\", or "
          "\"outage_rate\" and \"repair_hours\")",
      .flag = "`outages.columns`",
      .sheets = "outages outage outagedata reliability failures"};
}

class OutageReader {
 public:
  OutageReader(Table& table, NetworkSpec& spec, OutageSources& sources, Reading& reading)
      : table_(table),
        spec_(spec),
        sources_(sources),
        reading_(reading),
        elements_(table, spec, Named::kEdge | Named::kNode | Named::kGroup, reading) {}

  void Run() {
    // Rows that name only ends are matched last, together, to the edges that remain.
    std::map<const std::vector<int>*, size_t> place_of;
    std::vector<std::pair<const std::vector<int>*, std::vector<int>>> rows_for;
    for (int row = 0; row < table_.rows(); ++row) {
      reading_.Poll();
      chances_.push_back(table_.ChanceOf(row));
      if (!chances_.back()) empty_.Add(elements_.Describe(row));
      const auto [one, parallel] = elements_.Of(row);
      if (one) {
        if (one->kind == Named::kNode && spec_.nodes[one->index].kind != NodeKind::kStar) {
          node_rows_.Add(table_.Name(row, Field::kId));
        }
        Set(*one, row);
      } else if (parallel != nullptr) {
        const auto [place, added] = place_of.try_emplace(parallel, rows_for.size());
        if (added) rows_for.push_back({parallel, {}});
        rows_for[place->second].second.push_back(row);
      } else {
        unmatched_.Add(elements_.Describe(row));
      }
    }
    for (const auto& [edges, rows] : rows_for) SetParallel(rows, *edges);
    Report();
  }

 private:
  // One row serves all parallel edges; otherwise there must be one for each, in the same order.
  void SetParallel(const std::vector<int>& rows, std::vector<int> edges) {
    std::erase_if(edges, [&](int edge) { return set_here_.contains({Named::kEdge, edge}); });
    const bool alike =
        std::ranges::all_of(rows, [&](int row) { return chances_[row] == chances_[rows[0]]; });
    if (edges.empty() || (!alike && rows.size() != edges.size())) {
      reading_.Fail(table_.line(rows.back()),
                    "%s with these ends for %s that no other row names; give one row for all, one "
                    "for each, or their ids",
                    Counted(rows.size(), "row"), Counted(edges.size(), "edge"));
    }
    if (!alike)
      reading_.Assume("outage rows with the same ends go to parallel edges in file order");
    for (size_t i = 0; i < edges.size(); ++i) Set({Named::kEdge, edges[i]}, rows[alike ? 0 : i]);
  }

  void Set(Named element, int row) {
    reading_.Poll();
    if (!chances_[row]) return;
    element = elements_.DeviceOf(element);
    std::optional<Chance>& chance = element.kind == Named::kEdge ? spec_.edges[element.index].chance
                                    : element.kind == Named::kNode
                                        ? spec_.nodes[element.index].chance
                                        : spec_.groups[element.index].chance;
    const auto [first, added] =
        sources_.try_emplace(element, OutageSource{&reading_.file(), table_.line(row)});
    if (!added && chance != chances_[row]) {
      const auto [file, line] = first->second;
      reading_.Fail(table_.line(row),
                    "%s names the same element as line %d%s, with other figures; keep one",
                    Quoted(elements_.Describe(row)), line,
                    file == &reading_.file() ? "" : " of " + file->name);
    }
    set_here_.insert(element);
    replaced_ += added && chance && chance->uncertain();
    chance = chances_[row];
  }

  void Report() {
    const std::string& file = reading_.file().name;
    if (set_here_.empty()) {
      reading_.Fail(0,
                    "no row gives outage data for an element of the network%s; sureflow convert "
                    "lists the ids and ends, and a node with a number is written node:7",
                    unmatched_ ? ": nothing matches " + unmatched_.Of("row") : "");
    }
    reading_.Assume(
        "outage data for %s from %s%s", Counted(set_here_.size(), "element"), file,
        replaced_ > 0 ? absl::StrFormat(", replacing the network's own for %d", replaced_) : "");
    elements_.PassOnWarnings();
    if (unmatched_) {
      reading_.Warn("%s: nothing in the network, or more than one label, matches %s", file,
                    unmatched_.Of("row"));
    }
    if (empty_) reading_.Warn("%s: no outage figures in %s", file, empty_.Of("row"));
    if (node_rows_) reading_.Assume("%s gives outage data to %s", file, node_rows_.Of("node"));
  }

  Table& table_;
  NetworkSpec& spec_;
  OutageSources& sources_;
  Reading& reading_;
  internal::RowElements elements_;
  std::vector<std::optional<Chance>> chances_;  // By row.
  std::set<Named> set_here_;
  int replaced_ = 0;
  Tally unmatched_;
  Tally empty_;
  Tally node_rows_;
};

}  // namespace

void ReadOutageTable(std::string_view text, Reading& reading, NetworkSpec& spec) {
  Table table = Table::FromText(text, OutageShape(), reading);
  OutageSources sources;
  OutageReader(table, spec, sources, reading).Run();
}

void internal::ReadOutageTables(const std::vector<InputFile>& files, Reading& reading,
                                NetworkSpec& spec) {
  OutageSources sources;
  ForEachTable(files, OutageShape(), reading,
               [&](Table& table, Reading& own) { OutageReader(table, spec, sources, own).Run(); });
}

}  // namespace sureflow
