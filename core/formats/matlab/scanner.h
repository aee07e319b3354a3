// A position in MATLAB source, which knows its comments, continuations and strings.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/formats/text.h"

namespace sureflow::matlab {

inline bool IsNameCharacter(char c) { return IsLetter(c) || IsDigit(c) || c == '_'; }

// A small value: copy it to look ahead, and assign the copy back to return.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : text_(text) {}

  int line() const { return line_; }
  bool AtEnd() const { return at_ >= text_.size(); }
  // 0 past the end.
  char Peek(size_t ahead = 0) const { return at_ + ahead < text_.size() ? text_[at_ + ahead] : 0; }
  bool Sees(std::string_view word) const { return text_.substr(at_).starts_with(word); }
  // Whether a blank comes just before. Inside brackets, that can separate two cells.
  bool AfterBlank() const { return at_ > 0 && IsBlank(text_[at_ - 1]); }
  bool AtStatementEnd() const {
    return AtEnd() || Peek() == '\n' || Peek() == ';' || Peek() == ',';
  }
  std::string_view RestOfLine() const;

  void Advance(size_t count = 1);
  // Skips blanks, comments and continued line ends, but not the end of a line.
  void SkipSpace();
  // Skips space, and then `word` if it is next.
  bool Take(std::string_view word);
  // A name with its fields, such as mpc.bus. Empty if none is next.
  std::string Name();
  std::optional<double> Number();
  // The string whose opening quote is next.
  std::string String();
  // Moves to the end of the statement, past whatever brackets and strings it holds. Returns
  // whether there was an assignment sign on the way.
  bool SkipStatement();
  // Likewise to the end of an argument. Returns whether another follows.
  bool SkipArgument();

 private:
  void SkipComment();
  bool SkipBalanced(bool stop_at_closer);

  std::string_view text_;
  size_t at_ = 0;
  int line_ = 1;
};

}  // namespace sureflow::matlab
