// The aggregates of a frame. Values that are not null enter by add(), and leave by remove() in the
// same order. Each takes constant time, on average, whatever the width of the frame.
#pragma once

#include "query/functions/decimals.h"
#include "query/window/candidates.h"
#include "query/window/exact-total.h"

namespace spillway::query::sliding {

struct Setting {
  Execution& execution;
  bool losesRows;  // Whether remove() is ever called.
  Text separator;
};

template <class T>
class Count {
 public:
  explicit Count(const Setting&) {}
  void add(int64_t, T) { count_++; }
  void remove(int64_t, T) { count_--; }
  void clear() { count_ = 0; }
  std::optional<int64_t> result() const { return count_; }

 private:
  int64_t count_ = 0;
};

// It may overflow on its way from one frame to the next, as long as it comes back.
template <class T>
class Sum {
 public:
  explicit Sum(const Setting&) {}

  void add(int64_t, T value) {
    if (__builtin_add_overflow(total_, value, &total_)) wraps_ += value > 0 ? 1 : -1;
    count_++;
  }

  void remove(int64_t, T value) {
    if (__builtin_sub_overflow(total_, value, &total_)) wraps_ -= value > 0 ? 1 : -1;
    count_--;
  }

  void clear() { total_ = count_ = wraps_ = 0; }

  std::optional<Wide> result() const {
    if (wraps_ != 0) failDecimalRange();
    return count_ ? std::optional(checked(total_)) : std::nullopt;
  }

 private:
  Wide total_ = 0;
  int64_t wraps_ = 0;
  int64_t count_ = 0;
};

template <>
class Sum<double> {
 public:
  explicit Sum(const Setting&) {}

  void add(int64_t, double value) {
    total_.add(value);
    count_++;
  }

  void remove(int64_t, double value) {
    total_.add(-value);
    count_--;
  }

  void clear() {
    total_.clear();
    count_ = 0;
  }

  std::optional<double> result() { return count_ ? std::optional(total_.value()) : std::nullopt; }

 private:
  ExactTotal total_;
  int64_t count_ = 0;
};

// Of the population. Nothing is rounded before the subtraction, so equal values give exactly 0.
class Variance {
 public:
  explicit Variance(const Setting&) {}

  void add(int64_t, double value) { change(value, 1); }
  void remove(int64_t, double value) { change(value, -1); }

  void clear() {
    total_.clear();
    squares_.clear();
    count_ = 0;
  }

  std::optional<double> result() {
    if (count_ == 0) return std::nullopt;
    spread_.clear();
    for (const double term : termsOf(squares_)) spread_.addProduct(term, count_);
    const std::span<const double> terms = termsOf(total_);
    for (const double a : terms) {
      for (const double b : terms) spread_.addProduct(-a, b);
    }
    return std::max(spread_.value(), 0.0) / (count_ * count_);
  }

 private:
  void change(double value, double sign) {
    total_.add(sign * value);
    squares_.addProduct(sign * value, value);
    count_ += sign;
  }

  // The leading 212 bits of a total, as a few doubles.
  std::span<const double> termsOf(ExactTotal& total) {
    size_t size = 0;
    while (size < terms_.size() && (terms_[size] = total.value()) != 0) total.add(-terms_[size++]);
    for (size_t i = 0; i < size; i++) total.add(terms_[i]);
    return {terms_.data(), size};
  }

  ExactTotal total_;
  ExactTotal squares_;
  ExactTotal spread_;
  std::array<double, 4> terms_{};
  double count_ = 0;
};

template <class T, bool kMost>
class Extreme {
 public:
  explicit Extreme(const Setting& setting)
      : losesRows_(setting.losesRows), candidates_(setting.execution) {}

  void add(int64_t row, T value) {
    while (!candidates_.empty()) {
      const T last = valueOf(candidates_.back());
      if (kMost ? last > value : last < value) break;
      candidates_.popBack();
    }
    if (!losesRows_ && !candidates_.empty()) return;
    if constexpr (std::is_same_v<T, Text>) {
      candidates_.push(row, value);
    } else {
      candidates_.push(row, {reinterpret_cast<const char*>(&value), sizeof value});
    }
  }

  void remove(int64_t row, T) {
    if (candidates_.front().row == row) candidates_.popFront();
  }

  void clear() { candidates_.clear(); }

  std::optional<T> result() {
    return candidates_.empty() ? std::nullopt : std::optional(valueOf(candidates_.front()));
  }

 private:
  static T valueOf(Candidates::Entry entry) {
    if constexpr (std::is_same_v<T, Text>) {
      return entry.value;
    } else {
      return text::load<T>(entry.value.data());
    }
  }

  const bool losesRows_;
  Candidates candidates_;
};

enum class BitOperation { kAnd, kOr, kXor };

// Counts the values that have each of the low 64 bits.
template <BitOperation kOperation>
class Bits {
 public:
  explicit Bits(const Setting&) {}

  void add(int64_t, Wide value) { change(static_cast<uint64_t>(value), 1); }
  void remove(int64_t, Wide value) { change(static_cast<uint64_t>(value), -1); }

  void clear() {
    ones_ = {};
    count_ = 0;
  }

  std::optional<Wide> result() const {
    uint64_t bits = 0;
    for (size_t i = 0; i < ones_.size(); i++) {
      const bool isSet = kOperation == BitOperation::kAnd  ? ones_[i] == count_
                         : kOperation == BitOperation::kOr ? ones_[i] > 0
                                                           : ones_[i] % 2 == 1;
      bits |= uint64_t{isSet} << i;
    }
    return bits;
  }

 private:
  void change(uint64_t bits, int64_t sign) {
    for (; bits; bits &= bits - 1) ones_[std::countr_zero(bits)] += sign;
    count_ += sign;
  }

  std::array<int64_t, 64> ones_{};
  int64_t count_ = 0;
};

class Concatenation {
 public:
  explicit Concatenation(const Setting& setting)
      : separator_(setting.separator), bytes_(setting.execution.account, 256) {}

  void add(int64_t, Text value) {
    const size_t size = separator_.size() + value.size();
    if (end_ + size > bytes_.size()) {
      std::memmove(bytes_.data(), bytes_.data() + start_, end_ - start_);
      end_ -= std::exchange(start_, 0);
      if (end_ + size > INT32_MAX) failValue("An aggregated text would be longer than 2GB");
      bytes_.ensure(end_ + end_ / 2 + size);
    }
    for (const Text part : {separator_, value})
      end_ += part.copy(bytes_.data() + end_, part.size());
    count_++;
  }

  void remove(int64_t, Text value) {
    start_ += separator_.size() + value.size();
    count_--;
  }

  void clear() { start_ = end_ = count_ = 0; }

  std::optional<Text> result() const {
    if (count_ == 0) return std::nullopt;
    return Text(bytes_.data() + start_, end_ - start_).substr(separator_.size());
  }

 private:
  const Text separator_;
  memory::Buffer bytes_;  // Each value after a separator.
  size_t start_ = 0;
  size_t end_ = 0;
  size_t count_ = 0;
};

}  // namespace spillway::query::sliding
