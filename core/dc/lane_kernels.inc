// FlowLanes' inner loops. lanes.cc compiles them once for each kind of `Vector`.

constexpr int kParts = sizeof(LaneValues) / sizeof(Vector);

inline Vector* PartsOf(LaneValues& row) { return reinterpret_cast<Vector*>(&row); }
inline const Vector* PartsOf(const LaneValues& row) {
  return reinterpret_cast<const Vector*>(&row);
}
inline Vector Larger(Vector a, Vector b) { return a > b ? a : b; }
template <typename Numbers>
inline double Total(Numbers v) {
  if constexpr (sizeof(v) == 64) {
    return Total(__builtin_shufflevector(v, v, 0, 1, 2, 3) +
                 __builtin_shufflevector(v, v, 4, 5, 6, 7));
  } else if constexpr (sizeof(v) == 32) {
    return Total(__builtin_shufflevector(v, v, 0, 1) + __builtin_shufflevector(v, v, 2, 3));
  } else {
    return v[0] + v[1];
  }
}

void SolveLanes(const DcFactors& factors, LaneValues* x, uint8_t* touched) {
  const int size = factors.size();
  const int* first = factors.lower().first.data();
  const int* index = factors.lower().index.data();
  const double* value = factors.lower().value.data();
  Vector row[kParts];
  for (int j = 0; j < size; ++j) {
    if (touched[j] == 0) continue;
    SUREFLOW_EACH_PART row[p] = PartsOf(x[j])[p];
    for (int i = first[j], end = first[j + 1]; i < end; ++i) {
      Vector* target = PartsOf(x[index[i]]);
      const double factor = value[i];
      if (touched[index[i]] != 0) {
        SUREFLOW_EACH_PART target[p] -= factor * row[p];
      } else {
        touched[index[i]] = 1;
        SUREFLOW_EACH_PART target[p] = -factor * row[p];
      }
    }
  }
  first = factors.upper().first.data();
  index = factors.upper().index.data();
  value = factors.upper().value.data();
  const double* inverse_pivot = factors.inverse_pivot().data();
  for (int j = size - 1; j >= 0; --j) {
    const Vector* start = PartsOf(x[touched[j] != 0 ? j : size]);
    touched[j] = 0;
    SUREFLOW_EACH_PART row[p] = start[p];
    for (int i = first[j], end = first[j + 1]; i < end; ++i) {
      SUREFLOW_EACH_PART row[p] -= value[i] * PartsOf(x[index[i]])[p];
    }
    const double factor = inverse_pivot[j];
    SUREFLOW_EACH_PART PartsOf(x[j])[p] = row[p] * factor;
  }
}

void SumOfExcess(std::span<const WatchedBranch> watched, const LaneValues* x,
                 const LaneValues& scale, LaneValues& result) {
  Vector sum[kParts] = {};
  for (const WatchedBranch& branch : watched) {
    const Vector* plus = PartsOf(x[branch.probe.plus]);
    const Vector* minus = PartsOf(x[branch.probe.minus]);
    SUREFLOW_EACH_PART {
      const Vector change = (plus[p] - minus[p]) * branch.probe.gain;
      const Vector flow = branch.flow + change * PartsOf(scale)[p];
      const Vector over = Larger(flow, -flow) - branch.limit;
      sum[p] += over > kPowerMargin ? over : Vector{};
    }
  }
  SUREFLOW_EACH_PART PartsOf(result)[p] = sum[p];
}

void WorstExcess(std::span<const WatchedBranch> watched, std::span<const int> skipped,
                 const LaneValues* x, LaneValues& excess, LaneValues& place) {
  Vector worst[kParts];
  Vector where[kParts] = {};
  SUREFLOW_EACH_PART worst[p] = Vector{} - HUGE_VAL;
  for (size_t run = 0; run <= skipped.size(); ++run) {
    const size_t end = run < skipped.size() ? skipped[run] : watched.size();
    for (size_t w = run == 0 ? 0 : skipped[run - 1] + 1; w < end; ++w) {
      const WatchedBranch& branch = watched[w];
      const Vector* plus = PartsOf(x[branch.probe.plus]);
      const Vector* minus = PartsOf(x[branch.probe.minus]);
      const Vector here = Vector{} + static_cast<double>(static_cast<int>(w));
      SUREFLOW_EACH_PART {
        const Vector flow = branch.flow + (plus[p] - minus[p]) * branch.probe.gain;
        const Vector over = Larger(flow, -flow) - branch.limit;
        where[p] = over > worst[p] ? here : where[p];
        worst[p] = Larger(over, worst[p]);
      }
    }
  }
  SUREFLOW_EACH_PART {
    PartsOf(excess)[p] = worst[p];
    PartsOf(place)[p] = where[p];
  }
}

void SumsOfExcess(std::span<const WatchedBranch> watched, const double* spread, const LaneValues* x,
                  std::span<const LaneValues> scales, const LaneValues* doubts, LaneValues* sums) {
  for (size_t b = 0; b < watched.size(); ++b) {
    const WatchedBranch branch = watched[b];
    const double width = spread[b];
    Vector change[kParts];
    SUREFLOW_EACH_PART {
      change[p] = PartsOf(x[branch.probe.plus])[p] - PartsOf(x[branch.probe.minus])[p];
      change[p] *= branch.probe.gain;
    }
    for (size_t k = 0; k < scales.size(); ++k) {
      SUREFLOW_EACH_PART {
        const Vector flow = branch.flow + change[p] * PartsOf(scales[k])[p];
        const Vector over = Larger(flow, -flow) + (PartsOf(doubts[k])[p] * width - branch.limit);
        PartsOf(sums[k])[p] += Larger(over, Vector{});
      }
    }
  }
}

// Each lane's bit is summed as a number, which every kind of vector can do.
size_t NextBeyond(std::span<const WatchedBranch> watched, size_t from, const LaneValues* x,
                  const LaneValues& bars, unsigned& lanes) {
  static constexpr LaneValues kBits = {
      {1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768}};
  for (; from < watched.size(); ++from) {
    const WatchedBranch& branch = watched[from];
    const Vector* plus = PartsOf(x[branch.probe.plus]);
    const Vector* minus = PartsOf(x[branch.probe.minus]);
    Vector bits = {};
    SUREFLOW_EACH_PART {
      const Vector flow = branch.flow + (plus[p] - minus[p]) * branch.probe.gain;
      bits += Larger(flow, -flow) > branch.limit * PartsOf(bars)[p] ? PartsOf(kBits)[p] : Vector{};
    }
    lanes = static_cast<unsigned>(Total(bits));
    if (lanes != 0) break;
  }
  return from;
}

constexpr LaneKernels kKernels = {SolveLanes, SumOfExcess, WorstExcess, SumsOfExcess, NextBeyond};
