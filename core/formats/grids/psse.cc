// PSS/E RAW files, versions 29 to 35. Sections are known by their order.
#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "core/formats/grids/electrical.h"
#include "core/formats/grids/grid.h"
#include "core/formats/grids/psse_dc_lines.h"
#include "core/formats/grids/psse_records.h"
#include "core/formats/grids/psse_substations.h"
#include "core/formats/grids/psse_transformers.h"

namespace sureflow {
namespace {

using internal::ReadElectrical;

class RawReader {
 public:
  RawReader(std::string_view text, Reading& reading) : in_(text, reading), reading_(reading) {}

  Grid Run() && {
    ReadHeader();
    Each(&RawReader::ReadBus);
    Each(&RawReader::ReadLoad);
    if (version_ > 30) Each(&RawReader::ReadShunt);
    Each(&RawReader::ReadGenerator);
    Each(&RawReader::ReadBranch);
    const bool switches = version_ >= 34 && !TransformerIsNext();
    if (switches) Each(&RawReader::ReadSwitch);
    // With neither switches nor transformers, one closing 0 may stand for both sections.
    if (!switches || !AreaIsNext()) Each(&RawReader::ReadTransformer);
    if (in_.ran_out()) {
      reading_.Fail(0,
                    "the file ends before its transformer data does, and without a Q; it may "
                    "have been cut short");
    }
    Skip("area");
    Each(&RawReader::ReadTwoTerminalDc);
    Each(&RawReader::ReadVscDc);
    if (version_ <= 30) Skip("switched shunt");
    transformers_.Correct(in_);
    Each(&RawReader::SkipMultiTerminalDc);
    for (const char* section : {"multi-section line", "zone", "inter-area transfer", "owner"}) {
      Skip(section);
    }
    Each(&RawReader::CheckFacts);
    if (version_ > 30) Skip("switched shunt");
    if (Skip("GNE device")) {
      reading_.Warn("GNE devices, and the sections after them, are ignored");
    } else {
      if (Skip("induction machine")) reading_.Warn("induction machines are not counted as load");
      if (version_ >= 34) internal::ReadRawSubstations(in_, shunts_, grid_, reading_);
    }
    AddShuntsToBuses();
    Report();
    return std::move(grid_);
  }

 private:
  void Each(void (RawReader::*read)(const RawRecord&)) {
    while (const std::optional<RawRecord> record = in_.InSection()) (this->*read)(*record);
  }

  bool Skip(const char* section) {
    bool any = false;
    while (in_.InSection()) any = true;
    if (any && section != nullptr) skipped_.emplace_back(section);
    return any;
  }

  std::optional<RawRecord> Peek() const { return RawRecords(in_).InSection(); }

  void ReadHeader() {
    const RawRecord header = in_.FirstLine();
    if (header.Number(1, "IC", 0) != 0) {
      reading_.Fail(header.line(),
                    "IC is %s, so this file only changes another case; save the "
                    "whole case",
                    Quoted(header.Text(1)));
    }
    ReadElectrical(grid_, true, [&] {
      const double mva = header.Number(2, "SBASE", 100);
      if (mva <= 0) reading_.Fail(header.line(), "SBASE is %s; use more than 0", Decimal(mva));
      bases_.mva = mva;
    });
    in_.SkipTitle();
    in_.SkipTitle();
    bases_.version = version_ = internal::RawVersion(header, in_, reading_);
    if (const auto next = Peek(); version_ >= 34 && !(next && next->IsWholeNumber(1)))
      Skip(nullptr);
  }

  void Expect(bool fits, const RawRecord& record, const char* section) const {
    if (fits) return;
    reading_.Fail(record.line(),
                  "this is not a %s record of version %d, which is due here; check "
                  "the version on the first line, and that each section ends with a 0",
                  section, version_);
  }

  static Grid::Element ElementOf(const RawRecord& record, std::string id, std::string_view label,
                                 bool in_service) {
    return {std::move(id), std::string(label), in_service, record.line()};
  }

  static double Rating(const RawRecord& record, int field) {
    const double rating = record.Number(field, "the rating", 0);
    return rating == 0 ? kNoLimit : rating;
  }

  void ReadBus(const RawRecord& record) {
    bases_.kilovolts[record.Bus(1)] = record.Number(3, "the base voltage", 0);
    const int type = record.Code(4, "the bus type", 1, 7) % 4;  // 5 to 7 are 1 to 3 at a boundary.
    const bool live = record.Number(4, "the bus type", 1) != 4;
    Grid::Bus& bus =
        Append(grid_.buses, ElementOf(record, record.Bus(1), record.Text(2), live), reading_);
    bus.reference = type == 3;
    if (type == 1) load_buses_.insert(bus.id);
    if (version_ <= 30) ReadElectrical(grid_, live, [&] { bus.shunt = record.Number(5, "GL", 0); });
  }

  void ReadLoad(const RawRecord& record) {
    const std::string id = "D" + record.Bus(1) + "-" + record.Id(2);
    const bool live = record.Code(3, "the load's status", 1, 1) == 1;
    auto& load = Append(grid_.loads, ElementOf(record, id, "", live), reading_);
    load.bus = record.Bus(1);
    load.power =
        Tidy(record.Number(6, "PL", 0) + record.Number(8, "IP", 0) + record.Number(10, "YP", 0));
    if (version_ >= 34 && live && record.Number(15, "DGENP", 0) != 0 &&
        record.Number(17, "DGENF", 0) != 0) {
      distributed_.Add(id);
    }
  }

  void AddShunt(const RawRecord& record, std::string id, std::string bus, double power) {
    Grid::Injection& shunt = Append(shunts_, ElementOf(record, std::move(id), "", true), reading_);
    shunt.bus = std::move(bus);
    shunt.power = power;
  }

  void ReadShunt(const RawRecord& record) {
    Expect(record.size() <= 6, record, "fixed shunt");
    ReadElectrical(grid_, true, [&] {
      AddShunt(record, "F" + record.Bus(1) + "-" + record.Id(2), record.Bus(1),
               record.Code(3, "the shunt's status", 1, 1) * record.Number(4, "GL", 0));
    });
  }

  void ReadGenerator(const RawRecord& record) {
    constexpr double kDefaultMaximum = 9999;
    const int shift = version_ >= 35;
    const std::string id = "G" + record.Bus(1) + "-" + record.Id(2);
    bool live = record.Code(15 + shift, "the generator's status", 1, 1) == 1;
    if (live && load_buses_.contains(record.Bus(1))) {
      live = false;
      on_load_buses_.Add(id);
    }
    auto& generator = Append(grid_.generators, ElementOf(record, id, "", live), reading_);
    generator.bus = record.Bus(1);
    generator.power = record.Number(17 + shift, "PT", kDefaultMaximum);
    generator.scheduled = record.Number(3, "PG", 0);
    ReadElectrical(grid_, live, [&] { generator.minimum = record.Number(18 + shift, "PB", 0); });
    if (live && generator.power == kDefaultMaximum) placeholders_.Add(id);
  }

  Grid::Branch& AddBranch(const RawRecord& record, const char* prefix, int circuit,
                          std::string_view label, bool live, double rating, EdgeKind kind) {
    const std::string id = prefix + record.Bus(1) + "-" + record.Bus(2) + "-" + record.Id(circuit);
    auto& branch = Append(grid_.branches, ElementOf(record, id, label, live), reading_);
    branch.from = record.Bus(1);
    branch.to = record.Bus(2);
    branch.rating = rating;
    branch.kind = kind;
    return branch;
  }

  void ReadBranch(const RawRecord& record) {
    const bool named = version_ >= 34;
    record.Number(4, "R", 0);
    Expect(!named || record.IsQuoted(7) || !ParseNumber(record.Text(7)), record, "branch");
    Grid::Branch& line = AddBranch(record, "L", 3, named ? record.Text(7) : "",
                                   record.Code(named ? 24 : 14, "the branch's status", 1, 1) == 1,
                                   Rating(record, named ? 8 : 7), EdgeKind::kLine);
    ReadElectrical(grid_, line.in_service, [&] {
      line.electrical = {
          .reactance = record.Required(5, "X") * internal::kBaseMva / bases_.mva,
          .emergency_rating = internal::EmergencyRating(record, named ? 9 : 8, reading_)};
      for (const auto& [field, bus] : {std::pair(10, line.from), {12, line.to}}) {
        const double conductance = record.Number(field + (named ? 10 : 0), "GI or GJ", 0);
        if (line.in_service && conductance != 0)
          AddShunt(record, "", bus, conductance * bases_.mva);
      }
    });
  }

  // A switch starts I, J, 'CKT', X and a transformer I, J, K, 'CKT', with a short second line.
  bool TransformerIsNext() const {
    RawRecords ahead = in_;
    const std::optional<RawRecord> record = ahead.InSection();
    if (!record || record->IsQuoted(3)) return false;
    if (record->IsQuoted(4)) return true;
    const size_t second = ahead.Continuation(*record).size();
    return record->IsWholeNumber(3) && !Contains(record->Text(4), ".") && second > 1 &&
           second <= 11;
  }

  bool AreaIsNext() const {
    const std::optional<RawRecord> record = Peek();
    return record && record->size() <= 5 && record->IsQuoted(5);
  }

  void ReadSwitch(const RawRecord& record) {
    constexpr double kCountsAsZero = 0.0001;  // PSS/E's own threshold, and its default for X.
    const double x = record.Number(4, "X", 0);
    // Status 2 is a device that is stuck closed.
    Grid::Branch& device = AddBranch(record, "S", 3, record.Text(21),
                                     record.Code(17, "the switch's status", 1, 2) != 0,
                                     Rating(record, 5), EdgeKind::kSwitch);
    device.electrical.reactance =
        std::abs(x) <= kCountsAsZero ? 0 : x * internal::kBaseMva / bases_.mva;
    ReadElectrical(grid_, device.in_service, [&] {
      device.electrical.emergency_rating = internal::EmergencyRating(record, 6, reading_);
    });
  }

  void ReadTransformer(const RawRecord& record) {
    Expect(record.Text(3).empty() || record.IsWholeNumber(3), record, "transformer");
    const int status = record.Code(12, "the transformer's status", 1, 4);
    const bool star = record.Number(3, "the third bus", 0) != 0;
    internal::RawTransformer lines{record, in_.Continuation(record)};
    for (int i = star ? 3 : 2; i > 0; --i) lines.windings.push_back(in_.Continuation(record));
    const auto rating = [&](int winding) { return Rating(lines.windings[winding], 4); };
    if (star) {
      const std::string id = absl::StrFormat("T%s-%s-%s-%s", record.Bus(1), record.Bus(2),
                                             record.Bus(3), record.Id(4));
      Append(grid_.three_windings, ElementOf(record, id, record.Text(11), status != 0), reading_)
          .windings = {{{record.Bus(1), rating(0), status != 4},
                        {record.Bus(2), rating(1), status != 2},
                        {record.Bus(3), rating(2), status != 3}}};
    } else {
      AddBranch(record, "T", 4, record.Text(11), status != 0, rating(0), EdgeKind::kTransformer);
    }
    ReadElectrical(grid_, status != 0, [&] { transformers_.Read(lines); });
  }

  void ReadTwoTerminalDc(const RawRecord& record) {
    internal::ReadTwoTerminalDc(record, in_, grid_, reading_);
    if (grid_.dc_links.back().in_service) scheduled_.Add(grid_.dc_links.back().id);
  }

  void ReadVscDc(const RawRecord& record) {
    internal::ReadVscDc(record, in_, bases_, grid_, reading_);
  }

  void SkipMultiTerminalDc(const RawRecord& record) {
    for (const int field : {2, 3, 4}) {
      for (int i = record.Code(field, "a count of records", 0, 1000); i > 0; --i)
        in_.Continuation(record);
    }
    reading_.Warn("the multi-terminal DC line %s is ignored", Quoted(record.Text(1)));
  }

  void CheckFacts(const RawRecord& record) {
    if (ParseNumber(record.Text(3)).value_or(0) != 0 && record.Text(4) != "0") {
      reading_.Warn("the series FACTS device %s is ignored, though it joins two buses",
                    Quoted(record.Text(1)));
    }
  }

  void AddShuntsToBuses() {
    absl::flat_hash_map<std::string, double> at_bus;
    for (const Grid::Injection& shunt : shunts_) {
      if (shunt.in_service) at_bus[shunt.bus] += shunt.power;
    }
    for (Grid::Bus& bus : grid_.buses) {
      if (const auto at = at_bus.find(bus.id); at != at_bus.end()) bus.shunt += at->second;
    }
  }

  void Report() {
    if (on_load_buses_) {
      reading_.Warn(
          "as PSS/E does, %s on a bus of type 1 left out of service; make the bus type 2 to count "
          "it",
          on_load_buses_.Of("machine"));
    }
    reading_.Note("RAW version %d", version_);
    if (!skipped_.empty()) reading_.Note("not needed: %s data", Join(skipped_));
    if (scheduled_) {
      reading_.Assume("%s limited to the scheduled transfer, since RAW files give no rating",
                      scheduled_.Of("two-terminal DC line"));
    }
    if (placeholders_) {
      reading_.Warn("PT is 9999 MW, the format's default, for %s", placeholders_.Of("generator"));
    }
    if (distributed_) {
      reading_.Warn("the distributed generation in %s is ignored", distributed_.Of("load"));
    }
  }

  RawRecords in_;
  Reading& reading_;
  Grid grid_;
  int version_ = 0;
  internal::RawBases bases_;
  internal::RawTransformers transformers_{bases_, grid_, reading_};
  absl::flat_hash_set<std::string> load_buses_;
  std::vector<Grid::Injection> shunts_;
  std::vector<std::string> skipped_;
  Tally on_load_buses_;
  Tally scheduled_;
  Tally placeholders_;
  Tally distributed_;
};

}  // namespace

Grid ReadPsse(std::string_view text, Reading& reading) { return RawReader(text, reading).Run(); }

}  // namespace sureflow
