// Union-find over 0 to size - 1, with path halving and union by size.
#pragma once

#include <utility>
#include <vector>

namespace sureflow {

class DisjointSets {
 public:
  explicit DisjointSets(int size) : parent_(size, -1) {}

  int Find(int item) {
    while (parent_[item] >= 0) {
      if (parent_[parent_[item]] >= 0) parent_[item] = parent_[parent_[item]];
      item = parent_[item];
    }
    return item;
  }
  // Returns false if the two were together already.
  bool Join(int a, int b) {
    a = Find(a);
    b = Find(b);
    if (a == b) return false;
    if (parent_[a] > parent_[b]) std::swap(a, b);
    parent_[a] += parent_[b];
    parent_[b] = a;
    return true;
  }
  int SizeOf(int item) { return -parent_[Find(item)]; }

 private:
  std::vector<int> parent_;  // Minus the set's size at a root.
};

}  // namespace sureflow
