#include "core/formats/matlab/script.h"

#include <algorithm>
#include <cstring>

namespace sureflow::matlab {
namespace {

// What MATPOWER's idx_* functions return, in order. Some orders differ from that of the columns.
constexpr std::pair<std::string_view, std::string_view> kIndexFunctions[] = {
    {"idx_bus",
     "PQ 1 PV 2 REF 3 NONE 4 BUS_I 1 BUS_TYPE 2 PD 3 QD 4 GS 5 BS 6 BUS_AREA 7 VM 8 VA 9 "
     "BASE_KV 10 ZONE 11 VMAX 12 VMIN 13 LAM_P 14 LAM_Q 15 MU_VMAX 16 MU_VMIN 17"},
    {"idx_brch",
     "F_BUS 1 T_BUS 2 BR_R 3 BR_X 4 BR_B 5 RATE_A 6 RATE_B 7 RATE_C 8 TAP 9 SHIFT 10 BR_STATUS 11 "
     "PF 14 QF 15 PT 16 QT 17 MU_SF 18 MU_ST 19 ANGMIN 12 ANGMAX 13 MU_ANGMIN 20 MU_ANGMAX 21"},
    {"idx_gen",
     "GEN_BUS 1 PG 2 QG 3 QMAX 4 QMIN 5 VG 6 MBASE 7 GEN_STATUS 8 PMAX 9 PMIN 10 MU_PMAX 22 "
     "MU_PMIN 23 MU_QMAX 24 MU_QMIN 25 PC1 11 PC2 12 QC1MIN 13 QC1MAX 14 QC2MIN 15 QC2MAX 16 "
     "RAMP_AGC 17 RAMP_10 18 RAMP_30 19 RAMP_Q 20 APF 21"},
    {"idx_ct",
     "CT_LABEL 1 CT_PROB 2 CT_TABLE 3 CT_TBUS 1 CT_TGEN 2 CT_TBRCH 3 CT_TAREABUS 4 CT_TAREAGEN 5 "
     "CT_TAREABRCH 6 CT_ROW 4 CT_COL 5 CT_CHGTYPE 6 CT_REP 1 CT_REL 2 CT_ADD 3 CT_NEWVAL 7 "
     "CT_TLOAD 7 CT_TAREALOAD 8 CT_LOAD_ALL_PQ 1 CT_LOAD_FIX_PQ 2 CT_LOAD_DIS_PQ 3 CT_LOAD_ALL_P 4 "
     "CT_LOAD_FIX_P 5 CT_LOAD_DIS_P 6 CT_TGENCOST 9 CT_TAREAGENCOST 10 CT_MODCOST_F -1 "
     "CT_MODCOST_X -2"},
};

class Interpreter {
 public:
  Interpreter(std::string_view text, Reading& reading) : in_(text), reading_(reading) {}

  Script Run() && {
    while (!finished_ && (in_.SkipSpace(), !in_.AtEnd())) {
      reading_.Poll();
      if (in_.AtStatementEnd()) {
        in_.Advance();
      } else {
        Statement();
        ++statements_;
      }
    }
    if (!finished_ && !blocks_.empty())
      reading_.Fail(blocks_.back().line, "this block has no `end`");
    return std::move(script_);
  }

 private:
  // In order of precedence: a block inside a skipped one is skipped.
  enum class Mode { kRun, kUnsure, kSkip };
  struct Block {
    Mode mode = Mode::kRun;
    bool settled = false;  // No later branch of this `if` runs.
    int line = 0;
  };

  Mode mode() const { return blocks_.empty() ? Mode::kRun : blocks_.back().mode; }
  Evaluator evaluator() { return {in_, script_.variables, reading_}; }

  void Statement() {
    line_ = in_.line();
    const Scanner start = in_;
    const std::string name = in_.Name();
    if (Control(name)) return;
    if (mode() == Mode::kSkip) {
      in_.SkipStatement();
    } else if (name.empty() && in_.Take("[")) {
      AssignSeveral();
    } else if (name.empty() || !Assign(name)) {
      in_ = start;
      in_.SkipStatement();
      if (name == "define_constants") {
        DefineConstants();
      } else if (!IsOneOf(name, "disp display fprintf warning clc format close tic toc") &&
                 !(name == "clear" && script_.variables.empty())) {
        reading_.Fail(line_,
                      "cannot follow %s, which may change the data; remove it, or save the "
                      "case again with MATPOWER's savecase",
                      Quoted(start.RestOfLine()));
      }
    }
  }

  bool Control(const std::string& word) {
    if (word == "function") {
      finished_ = statements_ > 0;  // A second function is a helper.
      if (!finished_) Signature();
    } else if (word == "return") {
      if (mode() == Mode::kUnsure)
        reading_.Fail(line_, "cannot tell whether this `return` is reached");
      finished_ = mode() == Mode::kRun;
    } else if (IsOneOf(word, "end endif endfor endwhile endfunction")) {
      finished_ = blocks_.empty();
      if (!finished_) blocks_.pop_back();
    } else if (IsOneOf(word, "if for parfor while switch try")) {
      reading_.Limit(line_, blocks_.size() + 1, kMaxFileNesting, "levels of nesting");
      const Mode outer = mode();
      blocks_.push_back({std::max(outer, Mode::kUnsure), true, line_});
      if (word == "if" && outer == Mode::kRun) {
        Branch();
        return true;
      }
      if (word.ends_with("for") && outer != Mode::kSkip) {
        in_.Take("(");
        Set(in_.Name(), {.doubt = Unsure()});
      }
      in_.SkipStatement();
    } else if (IsOneOf(word, "else elseif") && !blocks_.empty()) {
      Block& block = blocks_.back();
      if (block.mode == Mode::kRun) block.mode = Mode::kSkip;
      if (word == "else") {
        if (!std::exchange(block.settled, true)) block.mode = Mode::kRun;
      } else if (block.settled) {
        in_.SkipStatement();
      } else {
        Branch();
      }
    } else if (IsOneOf(word, "case otherwise catch break continue") && mode() != Mode::kRun) {
      in_.SkipStatement();
    } else {
      return false;
    }
    return true;
  }

  void Branch() {
    Block& block = blocks_.back();
    const Scanner start = in_;
    try {
      const Value condition = evaluator().Expression();
      if (!condition.texts.empty()) throw Doubt("it tests text");
      block.settled = !condition.numbers.empty() && std::ranges::count(condition.numbers, 0) == 0;
      block.mode = block.settled ? Mode::kRun : Mode::kSkip;
    } catch (const Doubt&) {
      block = {Mode::kUnsure, true, line_};
      in_ = start;
      if (in_.SkipStatement()) reading_.Fail(line_, "cannot follow this condition");
    }
  }

  // The names up to a closing bracket. One that is left out with ~ is empty.
  std::vector<std::string> NameList() {
    std::vector<std::string> names;
    while (!in_.Take("]")) {
      reading_.Hold(sizeof(std::string));
      if (in_.Take(",")) continue;
      const bool unwanted = in_.Take("~");
      names.push_back(unwanted ? "" : in_.Name());
      if (!unwanted && names.back().empty()) {
        reading_.Fail(in_.line(), "cannot follow %s in a list of names", Quoted(in_.RestOfLine()));
      }
    }
    return names;
  }

  void Signature() {
    script_.outputs = in_.Take("[") ? NameList() : std::vector{in_.Name()};
    if (in_.Take("=")) {
      script_.function = in_.Name();
    } else {
      script_.outputs.clear();
    }
    in_.SkipStatement();
  }

  void DefineConstants() {
    for (const auto& [function, list] : kIndexFunctions) {
      const std::vector<std::string_view> words = Words(list);
      for (size_t i = 0; i < words.size(); i += 2) {
        Set(std::string(words[i]), Value::Scalar(*ParseNumber(words[i + 1])));
      }
    }
  }

  void AssignSeveral() {
    const std::vector<std::string> names = NameList();
    if (!in_.Take("=")) reading_.Fail(line_, "cannot follow this statement; remove it");
    const std::string function = in_.Name();
    in_.SkipStatement();
    std::vector<std::string_view> words;
    for (const auto& [known, list] : kIndexFunctions) {
      if (function == known) words = Words(list);
    }
    for (size_t i = 0; i < names.size(); ++i) {
      Set(names[i], 2 * i < words.size()
                        ? Value::Scalar(*ParseNumber(words[2 * i + 1]))
                        : Value{.doubt = Doubt{line_, "it calls " + Quoted(function)}});
    }
  }

  Doubt Unsure() const {
    return {line_,
            absl::StrFormat("it depends on the loop or condition at line %d", blocks_.back().line)};
  }

  void Set(const std::string& name, Value value) {
    reading_.Hold(sizeof value + name.size());
    Variables& variables = script_.variables;
    variables.erase(variables.lower_bound(name + "."), variables.lower_bound(name + "/"));
    variables[name] = std::move(value);
  }

  // False if the statement is no assignment.
  bool Assign(const std::string& name) {
    const Scanner start = in_;
    std::vector<Subscript> subscripts;
    std::optional<Doubt> row_doubt;
    bool column_known = false;
    Value* target = nullptr;
    try {
      if (mode() == Mode::kUnsure) throw Unsure();
      if (in_.Take("(")) {
        const auto entry = script_.variables.find(name);
        if (entry == script_.variables.end()) throw Doubt{"it indexes an unknown matrix"};
        target = &entry->second;
        if (target->doubt) throw Doubt(*target->doubt);
        subscripts = evaluator().Subscripts(target, &row_doubt);
      }
      if (!in_.Take("=") || in_.Peek() == '=') throw Doubt{"it is no plain assignment"};
      // Assigning [] deletes, which moves the other columns.
      Scanner ahead = in_;
      column_known =
          subscripts.size() == 2 && subscripts[1] && !(ahead.Take("[") && ahead.Take("]"));
      if (row_doubt) throw Doubt(*row_doubt);
      if (target == nullptr && OnlyToggles(name)) return true;
      Value value = evaluator().Expression();
      in_.SkipSpace();
      if (!in_.AtStatementEnd()) {
        throw Doubt{in_.line(), Quoted(in_.RestOfLine()) + " is not understood"};
      }
      if (target == nullptr) {
        Set(name, std::move(value));
      } else {
        Store(*target, subscripts, value, reading_);
      }
    } catch (Doubt& doubt) {
      in_ = start;
      if (!in_.SkipStatement()) return false;
      if (doubt.line == 0) doubt.line = line_;
      if (!column_known || !DoubtColumns(*target, subscripts, doubt)) {
        Set(name, {.doubt = doubt});
      }
    }
    return true;
  }

  // MATPOWER's toggle_* functions switch extensions on and leave the tables alone.
  bool OnlyToggles(const std::string& name) {
    Scanner ahead = in_;
    if (!ahead.Name().starts_with("toggle_") || !ahead.Take("(") || ahead.Name() != name)
      return false;
    in_.SkipStatement();
    return true;
  }

  // Confines a doubt to the columns that are assigned, unless the matrix may gain rows.
  bool DoubtColumns(Value& matrix, const std::vector<Subscript>& subscripts, const Doubt& doubt) {
    try {
      const std::vector<int> rows = Positions(subscripts[0], 0, reading_);
      if (!rows.empty() && std::ranges::max(rows) >= matrix.rows) return false;
      for (const int column : Positions(subscripts[1], 0, reading_)) {
        reading_.Hold(sizeof doubt + std::strlen(doubt.what()));
        matrix.column_doubts.try_emplace(column, doubt);
      }
      return true;
    } catch (const Doubt&) {
      return false;
    }
  }

  Scanner in_;
  Reading& reading_;
  Script script_;
  std::vector<Block> blocks_;
  int line_ = 0;  // Of the current statement.
  int statements_ = 0;
  bool finished_ = false;
};

}  // namespace

Script Run(std::string_view text, Reading& reading) { return Interpreter(text, reading).Run(); }

}  // namespace sureflow::matlab
