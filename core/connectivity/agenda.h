// The nodes that are due for another look, each at most once, latest first. All are due at first.
#pragma once

#include <vector>

namespace sureflow::connectivity {

class Agenda {
 public:
  explicit Agenda(int nodes) : due_(nodes) {
    for (int node = 0; node < nodes; ++node) Add(node);
  }
  bool empty() const { return stack_.empty(); }
  void Add(int node) {
    if (!due_[node]) stack_.push_back(node);
    due_[node] = true;
  }
  int Take() {
    const int node = stack_.back();
    stack_.pop_back();
    due_[node] = false;
    return node;
  }

 private:
  std::vector<char> due_;
  std::vector<int> stack_;
};

}  // namespace sureflow::connectivity
