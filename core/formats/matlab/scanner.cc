#include "core/formats/matlab/scanner.h"

#include <algorithm>

namespace sureflow::matlab {

std::string_view Scanner::RestOfLine() const {
  return text_.substr(at_, text_.find('\n', at_) - at_);
}

void Scanner::Advance(size_t count) {
  for (; count > 0 && !AtEnd(); --count) line_ += text_[at_++] == '\n';
}

void Scanner::SkipComment() {
  const size_t line_start = at_ == 0 ? 0 : text_.rfind('\n', at_ - 1) + 1;
  const bool alone = Trim(text_.substr(line_start, at_ - line_start)).empty();
  for (int depth = 0;; Advance()) {
    const std::string_view content = Trim(RestOfLine());
    if (alone) depth += (content == "%{") - (content == "%}");
    at_ += RestOfLine().size();
    if (depth <= 0 || AtEnd()) return;
  }
}

void Scanner::SkipSpace() {
  while (true) {
    if (Peek() == ' ' || Peek() == '\t') {
      ++at_;
    } else if (Peek() == '%' || Peek() == '#') {
      SkipComment();
    } else if (Peek() == '.' && Sees("...")) {
      Advance(RestOfLine().size() + 1);
    } else {
      return;
    }
  }
}

bool Scanner::Take(std::string_view word) {
  SkipSpace();
  if (!Sees(word)) return false;
  Advance(word.size());
  return true;
}

std::string Scanner::Name() {
  SkipSpace();
  const size_t start = at_;
  if (!IsLetter(Peek())) return "";
  while (IsNameCharacter(Peek()) || (Peek() == '.' && IsLetter(Peek(1)))) ++at_;
  return std::string(text_.substr(start, at_ - start));
}

std::optional<double> Scanner::Number() {
  size_t length = 0;
  const auto digits = [&] {
    while (IsDigit(Peek(length))) ++length;
  };
  digits();
  // The point of 2.*x belongs to the operator, and that of 2... to the continuation.
  const char next = Peek(length + 1);
  if (Peek(length) == '.' && next != '*' && next != '/' && next != '^' && next != '.') {
    ++length;
    digits();
  }
  const size_t mark = length;
  if (length > 0 && ((Peek(mark) | 0x20) == 'e' || (Peek(mark) | 0x20) == 'd')) {
    length += 1 + (Peek(mark + 1) == '+' || Peek(mark + 1) == '-');
    digits();
  }
  std::string spelling(text_.substr(at_, length));
  if (mark < length) spelling[mark] = 'e';
  const std::optional<double> value = ParseNumber(spelling);
  if (!value || IsNameCharacter(Peek(length))) return std::nullopt;
  at_ += length;
  return value;
}

std::string Scanner::String() {
  const char quote = text_[at_++];
  std::string text;
  while (!AtEnd() && Peek() != '\n') {
    const char c = text_[at_++];
    if (c == quote && Peek() != quote) break;
    at_ += c == quote;
    text += c;
  }
  return text;
}

bool Scanner::SkipStatement() { return SkipBalanced(false); }

bool Scanner::SkipArgument() {
  SkipBalanced(true);
  return Peek() == ',';
}

bool Scanner::SkipBalanced(bool stop_at_closer) {
  bool assigns = false;
  for (int depth = 0; SkipSpace(), !AtEnd() && (depth > 0 || !AtStatementEnd());) {
    const char c = Peek();
    const char before = at_ > 0 ? text_[at_ - 1] : ' ';
    const bool after_value = IsNameCharacter(before) || Contains(")]}.'", {&before, 1});
    if (c == '"' || (c == '\'' && !after_value)) {
      String();
      continue;
    }
    depth += (c == '(' || c == '[' || c == '{') - (c == ')' || c == ']' || c == '}');
    if (depth < 0 && stop_at_closer) break;
    assigns |= depth == 0 && c == '=' && Peek(1) != '=' && !Contains("=~<>!", {&before, 1});
    Advance();
  }
  return assigns;
}

}  // namespace sureflow::matlab
