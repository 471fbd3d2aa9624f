// vqsort f64|u32 FILE RUNS [avx2]: prints the least milliseconds that Highway's vqsort takes.
#include <hwy/contrib/sort/vqsort.h>
#include <hwy/targets.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

template <class T>
double leastMilliseconds(const char* path, int runs) {
  std::vector<T> values(std::filesystem::file_size(path) / sizeof(T));
  const hwy::Sorter sorter;
  std::chrono::duration<double, std::milli> least = std::chrono::hours(1);
  for (int run = 0; run < runs; run++) {
    std::ifstream(path, std::ios::binary)
        .read(reinterpret_cast<char*>(values.data()), values.size() * sizeof(T));
    const auto started = std::chrono::steady_clock::now();
    sorter(values.data(), values.size(), hwy::SortAscending());
    least = std::min<decltype(least)>(least, std::chrono::steady_clock::now() - started);
  }
  return least.count();
}

int main(int count, char** arguments) {
  if (count < 4) return 2;
  // Better targets have lower bits.
  if (count > 4) hwy::DisableTargets(HWY_AVX2 - 1);
  const auto measure =
      std::string(arguments[1]) == "f64" ? leastMilliseconds<double> : leastMilliseconds<uint32_t>;
  std::cout << measure(arguments[2], std::stoi(arguments[3])) << '\n';
}
