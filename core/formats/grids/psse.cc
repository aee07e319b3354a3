// PSS/E RAW files, versions 32 to 35. Sections are known by their order.
#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "core/formats/grids/grid.h"
#include "core/formats/grids/psse_records.h"
#include "core/formats/positions.h"

namespace sureflow {
namespace {

class RawReader {
 public:
  RawReader(std::string_view text, Reading& reading) : in_(text, reading), reading_(reading) {}

  Grid Run() && {
    ReadHeader();
    Each(&RawReader::ReadBus);
    Each(&RawReader::ReadLoad);
    Each(&RawReader::CheckShunt);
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
    Skip("impedance correction");
    Each(&RawReader::SkipMultiTerminalDc);
    for (const char* section : {"multi-section line", "zone", "inter-area transfer", "owner"}) {
      Skip(section);
    }
    Each(&RawReader::CheckFacts);
    Skip("switched shunt");
    if (Skip("GNE device")) {
      reading_.Warn("GNE devices, and the sections after them, are ignored");
    } else {
      if (Skip("induction machine")) reading_.Warn("induction machines are not counted as load");
      if (version_ >= 34) Each(&RawReader::ReadSubstation);
    }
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
    version_ = header.Code(3, "the version", 0, 1000);
    if (version_ < 32 || version_ > 35) {
      reading_.Fail(header.line(), "the RAW version is %s; save the case as version 32 to 35",
                    version_ == 0 ? "not stated" : std::to_string(version_));
    }
    if (header.Number(1, "IC", 0) != 0) {
      reading_.Fail(header.line(),
                    "IC is %s, so this file only changes another case; save the "
                    "whole case",
                    Quoted(header.Text(1)));
    }
    in_.SkipTitle();
    in_.SkipTitle();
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
    record.Number(3, "the base voltage", 0);
    const bool live = record.Code(4, "the bus type", 1, 7) != 4;  // 5 to 7 are boundary buses.
    Append(grid_.buses, ElementOf(record, record.Bus(1), record.Text(2), live), reading_);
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

  void CheckShunt(const RawRecord& record) { Expect(record.size() <= 6, record, "fixed shunt"); }

  void ReadGenerator(const RawRecord& record) {
    constexpr double kDefaultMaximum = 9999;
    const int shift = version_ >= 35;
    const std::string id = "G" + record.Bus(1) + "-" + record.Id(2);
    record.Number(3, "PG", 0);
    const bool live = record.Code(15 + shift, "the generator's status", 1, 1) == 1;
    auto& generator = Append(grid_.generators, ElementOf(record, id, "", live), reading_);
    generator.bus = record.Bus(1);
    generator.power = record.Number(17 + shift, "PT", kDefaultMaximum);
    if (live && generator.power == kDefaultMaximum) placeholders_.Add(id);
  }

  void AddBranch(const RawRecord& record, const char* prefix, int circuit, std::string_view label,
                 bool live, double rating, EdgeKind kind) {
    const std::string id = prefix + record.Bus(1) + "-" + record.Bus(2) + "-" + record.Id(circuit);
    auto& branch = Append(grid_.branches, ElementOf(record, id, label, live), reading_);
    branch.from = record.Bus(1);
    branch.to = record.Bus(2);
    branch.rating = rating;
    branch.kind = kind;
  }

  void ReadBranch(const RawRecord& record) {
    const bool named = version_ >= 34;
    record.Number(4, "R", 0);
    Expect(!named || record.IsQuoted(7) || !ParseNumber(record.Text(7)), record, "branch");
    AddBranch(record, "L", 3, named ? record.Text(7) : "",
              record.Code(named ? 24 : 14, "the branch's status", 1, 1) == 1,
              Rating(record, named ? 8 : 7), EdgeKind::kLine);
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
    record.Number(4, "X", 0);
    // Status 2 is a device that is stuck closed.
    AddBranch(record, "S", 3, record.Text(21), record.Code(17, "the switch's status", 1, 2) != 0,
              Rating(record, 5), EdgeKind::kSwitch);
  }

  void ReadTransformer(const RawRecord& record) {
    Expect(record.Text(3).empty() || record.IsWholeNumber(3), record, "transformer");
    const int status = record.Code(12, "the transformer's status", 1, 4);
    in_.Continuation(record);
    const double rating = Rating(in_.Continuation(record), 4);
    const RawRecord second = in_.Continuation(record);
    if (record.Number(3, "the third bus", 0) == 0) {
      AddBranch(record, "T", 4, record.Text(11), status != 0, rating, EdgeKind::kTransformer);
      return;
    }
    const std::string id =
        absl::StrFormat("T%s-%s-%s-%s", record.Bus(1), record.Bus(2), record.Bus(3), record.Id(4));
    Append(grid_.three_windings, ElementOf(record, id, record.Text(11), status != 0), reading_)
        .windings = {{{record.Bus(1), rating, status != 4},
                      {record.Bus(2), Rating(second, 4), status != 2},
                      {record.Bus(3), Rating(in_.Continuation(record), 4), status != 3}}};
  }

  Grid::DcLink& AddDcLink(const RawRecord& record, const RawRecord& from, const RawRecord& to,
                          bool live) {
    const std::string id = "DC" + std::to_string(grid_.dc_links.size() + 1);
    auto& link = Append(grid_.dc_links, ElementOf(record, id, record.Text(1), live), reading_);
    link.from = from.Bus(1);
    link.to = to.Bus(1);
    return link;
  }

  // The record has no rating, only what is scheduled: in MW, or in A at a voltage in kV.
  void ReadTwoTerminalDc(const RawRecord& record) {
    const int mode = record.Code(2, "the DC line's control mode", 0, 2);
    const RawRecord rectifier = in_.Continuation(record);
    Grid::DcLink& link = AddDcLink(record, rectifier, in_.Continuation(record), mode != 0);
    link.forward = std::abs(record.Number(4, "SETVL", 0) *
                            (mode == 2 ? record.Number(5, "VSCHD", 0) / 1000 : 1));
    if (link.in_service) scheduled_.Add(link.id);
  }

  void ReadVscDc(const RawRecord& record) {
    const RawRecord first = in_.Continuation(record);
    const RawRecord second = in_.Continuation(record);
    const bool live = record.Code(2, "the DC line's status", 1, 1) == 1 &&
                      first.Number(2, "TYPE", 1) != 0 && second.Number(2, "TYPE", 1) != 0;
    Grid::DcLink& link = AddDcLink(record, first, second, live);
    link.forward = link.backward = std::min(Rating(first, 9), Rating(second, 9));
    if (live && link.forward == kNoLimit) {
      reading_.Assume("a VSC DC line with no converter rating is unlimited");
    }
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

  // Only its coordinates matter: the buses of a RAW file already reflect its switches.
  void ReadSubstation(const RawRecord& record) {
    const Position position{ParseNumber(record.Text(4)).value_or(0),
                            ParseNumber(record.Text(3)).value_or(0), true};
    const bool known = (position.x != 0 || position.y != 0) && CanBeDegrees(position);
    while (const std::optional<RawRecord> node = in_.InSection()) {
      reading_.Hold(sizeof position);
      if (known) positions_[std::string(node->Text(3))] = position;
    }
    Skip(nullptr);
    Skip(nullptr);
  }

  void Report() {
    for (Grid::Bus& bus : grid_.buses) {
      if (const auto at = positions_.find(bus.id); at != positions_.end())
        bus.position = at->second;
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
  std::unordered_map<std::string, Position> positions_;
  std::vector<std::string> skipped_;
  Tally scheduled_;
  Tally placeholders_;
  Tally distributed_;
};

}  // namespace

Grid ReadPsse(std::string_view text, Reading& reading) { return RawReader(text, reading).Run(); }

}  // namespace sureflow
