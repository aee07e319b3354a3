#include "core/formats/matlab/expression.h"

#include <utility>

namespace sureflow::matlab {
namespace {

// From the loosest to the tightest. Longer spellings come before those that start them.
constexpr std::string_view kLevels[] = {"|| |", "&& &", "== ~= <= >= < >", ":", "+ -", "* / .* ./"};

Doubt Unexpected(const Scanner& in) {
  if (in.AtEnd()) return Doubt{"the file ends inside it"};
  return {in.line(), Quoted(in.RestOfLine().substr(0, 30)) + " is not understood"};
}

// Builds a matrix from the numbers and blocks between brackets.
class MatrixBuilder {
 public:
  void Add(double number, int line) {
    if (!blocks_.empty()) {
      Add(Value::Scalar(number), line);
      return;
    }
    if (row_.empty()) line_ = line;
    row_.push_back(number);
  }

  void Add(Value block, int line) {
    if (!block.texts.empty()) throw Doubt{line, "it has text among numbers"};
    if (block.numbers.empty()) return;
    if (block.logical && !block.is_scalar()) throw Doubt{line, "it joins masks"};
    masks_ += block.logical;
    if (row_.empty() && blocks_.empty()) line_ = line;
    if (block.rows == 1 && blocks_.empty()) {
      row_.insert(row_.end(), block.numbers.begin(), block.numbers.end());
    } else if (row_.empty() && (blocks_.empty() || blocks_[0].rows == block.rows)) {
      blocks_.push_back(std::move(block));
    } else {
      throw Doubt{line, "it joins matrices of different heights"};
    }
  }

  void EndRow() {
    for (int i = 0; !blocks_.empty() && i < blocks_[0].rows; ++i) {
      for (const Value& block : blocks_) {
        for (int j = 0; j < block.columns; ++j) row_.push_back(block.at(i, j));
      }
      Flush();
    }
    blocks_.clear();
    Flush();
  }

  Value Finish() && {
    matrix_.logical = masks_ > 0 && masks_ == matrix_.numbers.size();
    return std::move(matrix_);
  }

 private:
  void Flush() {
    if (row_.empty()) return;
    if (matrix_.rows > 0 && row_.size() != matrix_.columns) {
      throw Doubt{line_, absl::StrFormat("this row has %s and those above it %d",
                                         Counted(row_.size(), "cell"), matrix_.columns)};
    }
    matrix_.columns = row_.size();
    ++matrix_.rows;
    matrix_.numbers.insert(matrix_.numbers.end(), row_.begin(), row_.end());
    matrix_.row_lines.push_back(line_);
    row_.clear();
  }

  Value matrix_;
  std::vector<double> row_;
  std::vector<Value> blocks_;  // Those of several rows, side by side.
  size_t masks_ = 0;
  int line_ = 0;
};

}  // namespace

const Value* Find(const Variables& variables, const std::string& name) {
  if (const auto entry = variables.find(name); entry != variables.end()) return &entry->second;
  const auto whole = variables.find(name.substr(0, name.find('.')));
  return whole != variables.end() && whole->second.doubt ? &whole->second : nullptr;
}

Value Evaluator::Expression() { return Level(0); }

Value Evaluator::Nested(Context context) {
  context.depth = context_.depth + 1;
  reading_.Limit(in_.line(), context.depth, kMaxFileNesting, "levels of nesting");
  Evaluator inner(in_, variables_, reading_);
  inner.context_ = context;
  return inner.Expression();
}

std::string_view Evaluator::TakeOperator(std::string_view operators) {
  in_.SkipSpace();
  if (!Contains(operators, std::string(1, in_.Peek()))) return {};
  for (const std::string_view op : Words(operators)) {
    if (!in_.Sees(op)) continue;
    // [1 -2] has two cells, but [1 - 2] and [1-2] have one.
    const bool sign = op == "+" || op == "-";
    if (context_.in_brackets && sign && in_.AfterBlank() && !IsBlank(in_.Peek(1))) return {};
    in_.Advance(op.size());
    return op;
  }
  return {};
}

Value Evaluator::Level(size_t level) {
  if (level == std::size(kLevels)) return Signed(true);
  Value left = Level(level + 1);
  for (std::string_view op; !(op = TakeOperator(kLevels[level])).empty();) {
    const Value right = Level(level + 1);
    if (op != ":") {
      left = Binary(op, left, right, reading_);
    } else if (TakeOperator(":").empty()) {
      left = Range(ScalarOf(left), 1, ScalarOf(right), reading_);
    } else {
      left = Range(ScalarOf(left), ScalarOf(right), ScalarOf(Level(level + 1)), reading_);
    }
  }
  return left;
}

// A power binds tighter than the sign before it, and from the left: -2^2 is -4, and 2^-1^2 is 1/4.
Value Evaluator::Signed(bool with_power) {
  std::string signs;
  for (in_.SkipSpace(); in_.Peek() == '-' || in_.Peek() == '+' || in_.Peek() == '~';
       in_.SkipSpace()) {
    signs += in_.Peek();
    in_.Advance();
  }
  Value value = Primary();
  while (with_power) {
    reading_.Poll();
    if (in_.Peek() == '\'' && !in_.AfterBlank()) {
      in_.Advance();
      value = Transpose(value, reading_);
    } else if (const std::string_view op = TakeOperator("^ .^"); !op.empty()) {
      value = Binary(op, value, Signed(false), reading_);
    } else {
      break;
    }
  }
  for (; !signs.empty(); signs.pop_back()) {
    const char sign = signs.back();
    value = Binary(sign == '~' ? "==" : sign == '-' ? "-" : "+", Value::Scalar(0), value, reading_);
  }
  return value;
}

Value Evaluator::Primary() {
  reading_.Poll();
  if (const std::optional<double> number = in_.Number()) return Value::Scalar(*number);
  if (in_.Peek() == '\'' || in_.Peek() == '"') return {.texts = {in_.String()}};
  if (IsLetter(in_.Peek())) return Named();
  if (in_.Take("[")) return Matrix();
  if (in_.Take("{")) return Cells();
  if (!in_.Take("(")) throw Unexpected(in_);
  Value value = Nested({.end = context_.end});
  if (!in_.Take(")")) throw Unexpected(in_);
  return value;
}

Value Evaluator::Named() {
  const std::string name = in_.Name();
  if (name == "end" && context_.end) return Value::Scalar(*context_.end);
  const Value* variable = Find(variables_, name);
  if (variable != nullptr && variable->doubt) throw Doubt(*variable->doubt);
  if (!context_.in_brackets) in_.SkipSpace();
  std::vector<Subscript> subscripts;
  if (in_.Peek() == '(') {
    in_.Advance();
    subscripts = Subscripts(variable);
  }
  if (variable == nullptr) return Call(name, subscripts, reading_);
  if (!subscripts.empty()) return Select(*variable, subscripts, reading_);
  if (!variable->column_doubts.empty()) throw Doubt(variable->column_doubts.begin()->second);
  const auto field = variables_.upper_bound(name + ".");
  if (field != variables_.end() && field->first.starts_with(name + ".")) {
    throw Doubt{"it uses the whole of " + Quoted(name)};
  }
  size_t bytes = sizeof(double) * variable->numbers.size();
  for (const std::string& text : variable->texts) bytes += sizeof(std::string) + text.size();
  reading_.Hold(bytes);
  return *variable;
}

std::vector<Subscript> Evaluator::Subscripts(const Value* indexed,
                                             std::optional<Doubt>* row_doubt) {
  std::vector<Subscript> subscripts;
  if (in_.Take(")")) return subscripts;
  do {
    if (subscripts.size() > 2) throw Doubt{"it has more than two subscripts or arguments"};
    Context context{.end = context_.end};
    if (indexed != nullptr) {
      const bool by_row = subscripts.empty() && indexed->rows != 1;
      context.end = by_row ? indexed->rows : indexed->columns;
    }
    const Scanner start = in_;
    if (indexed != nullptr && subscripts.empty() && indexed->rows == 1) {
      Scanner ahead = in_;  // In a single row, `end` is 1 if a second subscript follows.
      if (ahead.SkipArgument()) context.end = 1;
    }
    if (in_.Take(":")) {
      subscripts.emplace_back();
      continue;
    }
    try {
      subscripts.emplace_back(Nested(context));
    } catch (const Doubt& doubt) {
      if (row_doubt == nullptr || !subscripts.empty()) throw;
      *row_doubt = doubt;
      in_ = start;
      in_.SkipArgument();
      subscripts.emplace_back();
    }
  } while (in_.Take(","));
  if (!in_.Take(")")) throw Unexpected(in_);
  return subscripts;
}

// Nearly every cell is a bare number, which needs none of the machinery above.
std::optional<double> Evaluator::PlainCell() {
  Scanner ahead = in_;
  const bool negative = ahead.Peek() == '-';
  if (negative) ahead.Advance();
  const std::optional<double> number = ahead.Number();
  if (!number) return std::nullopt;
  ahead.SkipSpace();
  const bool next_cell = IsDigit(ahead.Peek()) || (ahead.Peek() == '-' && IsDigit(ahead.Peek(1)));
  if (!ahead.AtStatementEnd() && ahead.Peek() != ']' && !(next_cell && ahead.AfterBlank())) {
    return std::nullopt;
  }
  in_ = ahead;
  return negative ? 0 - *number : *number;
}

Value Evaluator::Matrix() {
  MatrixBuilder matrix;
  for (bool separated = true; !in_.Take("]");) {
    reading_.Hold(sizeof(double));
    const int line = in_.line();
    if (in_.AtEnd()) throw Unexpected(in_);
    if (in_.AtStatementEnd()) {
      if (in_.Peek() != ',') matrix.EndRow();
      in_.Advance();
      separated = true;
      continue;
    }
    if (!std::exchange(separated, false) && !in_.AfterBlank()) throw Unexpected(in_);
    if (const std::optional<double> number = PlainCell()) {
      matrix.Add(*number, line);
      continue;
    }
    try {
      matrix.Add(Nested({.in_brackets = true, .end = context_.end}), line);
    } catch (Doubt& doubt) {
      if (doubt.line == 0) doubt.line = line;
      throw;
    }
  }
  matrix.EndRow();
  return std::move(matrix).Finish();
}

// Cell arrays hold names: one in each row, or all in a single row.
Value Evaluator::Cells() {
  Value firsts;
  Value all;
  for (bool row_start = true; !in_.Take("}");) {
    if (in_.AtEnd()) throw Unexpected(in_);
    if (in_.AtStatementEnd()) {
      row_start |= in_.Peek() != ',';
      in_.Advance();
      continue;
    }
    const Value cell = Nested({.in_brackets = true});
    const std::string text = cell.texts.empty() ? "" : cell.texts[0];
    reading_.Hold(sizeof(std::string) + text.size());
    if (std::exchange(row_start, false)) firsts.texts.push_back(text);
    if (firsts.texts.size() == 1) all.texts.push_back(text);
  }
  return firsts.texts.size() == 1 ? all : firsts;
}

}  // namespace sureflow::matlab
