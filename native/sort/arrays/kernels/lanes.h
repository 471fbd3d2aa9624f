// Operations on the vectors of any Isa. With one lane, a vector is a plain word.
#pragma once

#include "sort/arrays/kernels/targets.h"

namespace spillway::sort::arrays {

template <class Isa>
struct Lanes : Isa {
  using Isa::kLanes;
  using typename Isa::Bits;
  using typename Isa::Vector;
  using typename Isa::Word;

  static Vector broadcast(Word word) { return Vector{} + word; }
  static Vector min(Vector a, Vector b) { return a < b ? a : b; }
  static Vector max(Vector a, Vector b) { return a < b ? b : a; }

  static Vector load(const Word* from) {
    Vector vector;
    std::memcpy(&vector, from, sizeof vector);
    return vector;
  }

  static void store(Word* to, Vector vector) { std::memcpy(to, &vector, sizeof vector); }

  static Vector places() {
    Word words[kLanes];
    for (size_t lane = 0; lane < kLanes; lane++) words[lane] = static_cast<Word>(lane);
    return load(words);
  }

  // Lane i of the result is lane `kSource(i)` of a and b laid end to end.
  template <auto kSource>
  static Vector shuffle(Vector a, Vector b) {
    return shuffle<kSource>(a, b, std::make_index_sequence<kLanes>());
  }

  template <auto kSource, size_t... kLane>
  static Vector shuffle(Vector a, Vector b, std::index_sequence<kLane...>) {
#ifdef __clang__
    return __builtin_shufflevector(a, b, kSource(kLane)...);
#else
    return __builtin_shuffle(a, b, Vector{static_cast<Word>(kSource(kLane))...});
#endif
  }

  // An Order, for every lane at once.
  class Codec {
   public:
    explicit Codec(Order<Word> order)
        : flipNegative_(broadcast(order.flipNegative)),
          flip_(broadcast(order.flip)),
          bias_(Bits(broadcast(order.bias))) {}

    Vector key(Vector values) const { return Vector(Bits(fold(values) ^ flip_) + bias_); }
    Vector plainKey(Vector values) const { return values ^ flip_; }
    Vector value(Vector keys) const { return fold(Vector(Bits(keys) - bias_) ^ flip_); }

   private:
    Vector fold(Vector words) const {
      return words ^ ((words >> Order<Word>::kSignShift) & flipNegative_);
    }

    Vector flipNegative_;
    Vector flip_;
    Bits bias_;
  };
};

}  // namespace spillway::sort::arrays
