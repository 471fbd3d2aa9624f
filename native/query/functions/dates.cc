#include "query/functions/dates.h"

#include <chrono>

#include "query/functions/characters.h"
#include "query/functions/function.h"
#include "text/bytes.h"

namespace spillway::query {
namespace {

namespace chrono = std::chrono;
using Int = int64_t;
using std::nullopt;
using std::optional;

constexpr Text kMonths[] = {"January", "February", "March",     "April",   "May",      "June",
                            "July",    "August",   "September", "October", "November", "December"};
constexpr Text kWeekdays[] = {"Monday", "Tuesday",  "Wednesday", "Thursday",
                              "Friday", "Saturday", "Sunday"};

Int daysOf(Int year, Int month, Int day) {
  return chrono::sys_days(chrono::year(year) / static_cast<int>(month) / 1)
             .time_since_epoch()
             .count() +
         day - 1;
}

Int monthLength(Int year, Int month) {
  return static_cast<unsigned>((chrono::year(year) / static_cast<int>(month) / chrono::last).day());
}

struct Moment {
  explicit Moment(Int micros) : days(dayOf(micros)), time(micros - days * kDayMicros) {
    const chrono::year_month_day date{chrono::sys_days(chrono::days(days))};
    year = static_cast<int>(date.year());
    month = static_cast<unsigned>(date.month());
    day = static_cast<unsigned>(date.day());
  }

  Int hour() const { return time / kSecondMicros / 3600; }
  Int minute() const { return time / kSecondMicros / 60 % 60; }
  Int second() const { return time / kSecondMicros % 60; }
  Int weekday() const { return ((days + 3) % 7 + 7) % 7; }  // From Monday.
  Int dayOfYear() const { return days - daysOf(year, 1, 1) + 1; }
  // An ISO week belongs to the year of its Thursday.
  Moment thursday() const { return Moment((days - weekday() + 3) * kDayMicros); }
  Int isoWeek() const { return (thursday().dayOfYear() + 6) / 7; }
  Int sundayWeek() const { return (dayOfYear() + 6 - (weekday() + 1) % 7) / 7; }

  Int days, time, year, month, day;
};

// Null outside the years 0 to 9999.
optional<Int> inRange(Wide micros) {
  const bool fits =
      micros >= daysOf(0, 1, 1) * kDayMicros && micros < daysOf(10'000, 1, 1) * kDayMicros;
  return fits ? optional(static_cast<Int>(micros)) : nullopt;
}

optional<Int> addMonths(Int micros, Int count) {
  const Moment moment(micros);
  const Wide months = Wide{moment.year} * 12 + moment.month - 1 + count;
  if (months < 0 || months >= 120'000) return nullopt;
  const Int year = static_cast<Int>(months) / 12;
  const Int month = static_cast<Int>(months) % 12 + 1;
  return daysOf(year, month, std::min(moment.day, monthLength(year, month))) * kDayMicros +
         moment.time;
}

Int monthsBetween(Int from, Int to) {
  if (from > to) return -monthsBetween(to, from);
  const Moment a(from), b(to);
  return (b.year - a.year) * 12 + b.month - a.month -
         (std::pair(b.day, b.time) < std::pair(a.day, a.time));
}

void format(const Moment& moment, Text pattern, TextBuilder& out) {
  const auto number = [&](Int value, size_t width) {
    const std::string digits = std::to_string(value);
    for (size_t i = digits.size(); i < width; i++) out << '0';
    out << Text(digits);
  };
  for (; !pattern.empty(); pattern.remove_prefix(1)) {
    if (pattern.size() < 2 || !text::take(pattern, '%')) {
      out << pattern[0];
      continue;
    }
    switch (pattern[0]) {
      case 'Y':
        number(moment.year, 4);
        break;
      case 'y':
        number(moment.year % 100, 2);
        break;
      case 'm':
        number(moment.month, 2);
        break;
      case 'c':
        number(moment.month, 1);
        break;
      case 'M':
        out << kMonths[moment.month - 1];
        break;
      case 'b':
        out << kMonths[moment.month - 1].substr(0, 3);
        break;
      case 'd':
        number(moment.day, 2);
        break;
      case 'e':
        number(moment.day, 1);
        break;
      case 'D':
        number(moment.day, 1);
        out << Text("thstndrd")
                   .substr(moment.day / 10 == 1 || moment.day % 10 > 3 ? 0 : moment.day % 10 * 2,
                           2);
        break;
      case 'j':
        number(moment.dayOfYear(), 3);
        break;
      case 'W':
        out << kWeekdays[moment.weekday()];
        break;
      case 'a':
        out << kWeekdays[moment.weekday()].substr(0, 3);
        break;
      case 'w':
        number((moment.weekday() + 1) % 7, 1);
        break;
      case 'U':
        number(moment.sundayWeek(), 2);
        break;
      case 'v':
        number(moment.isoWeek(), 2);
        break;
      case 'x':
        number(moment.thursday().year, 4);
        break;
      case 'H':
        number(moment.hour(), 2);
        break;
      case 'k':
        number(moment.hour(), 1);
        break;
      case 'h':
      case 'I':
        number((moment.hour() + 11) % 12 + 1, 2);
        break;
      case 'l':
        number((moment.hour() + 11) % 12 + 1, 1);
        break;
      case 'i':
        number(moment.minute(), 2);
        break;
      case 's':
      case 'S':
        number(moment.second(), 2);
        break;
      case 'f':
        number(moment.time % kSecondMicros, 6);
        break;
      case 'p':
        out << (moment.hour() < 12 ? "AM" : "PM");
        break;
      case 'T':
        format(moment, "%H:%i:%s", out);
        break;
      case 'r':
        format(moment, "%h:%i:%s %p", out);
        break;
      case 'u':
      case 'V':
      case 'X':
        failValue("DATE_FORMAT does not support %" + std::string(1, pattern[0]) +
                  ". Use %U, or %x and %v");
      default:
        out << pattern[0];
    }
  }
}

Text format(Int micros, Text pattern, Arena& arena) {
  TextBuilder out(arena);
  format(Moment(micros), pattern, out);
  return out.text();
}

// Reads a date by the same patterns.
struct Scanner {
  Text text;
  Int year = -1, month = -1, day = -1, hour = 0, minute = 0, second = 0, micros = 0;

  bool number(Int& value, size_t most) {
    size_t count = 0;
    for (value = 0; count < most && count < text.size() && text::isDigit(text[count]);)
      value = value * 10 + (text[count++] - '0');
    text.remove_prefix(count);
    return count > 0;
  }

  bool word(Text wanted) {
    const bool found = std::ranges::equal(text.substr(0, wanted.size()), wanted,
                                          [](char a, char b) { return (a | 0x20) == (b | 0x20); });
    if (found) text.remove_prefix(wanted.size());
    return found;
  }

  bool name(std::span<const Text> names, size_t size, Int& index) {
    index = std::ranges::find_if(names, [&](Text each) { return word(each.substr(0, size)); }) -
            names.begin() + 1;
    return index <= std::ssize(names);
  }

  bool field(char letter) {
    Int ignored;
    switch (letter) {
      case 'Y':
        return number(year, 4);
      case 'y':
        return number(year, 2) && (year += year < 70 ? 2000 : 1900);
      case 'm':
      case 'c':
        return number(month, 2);
      case 'M':
      case 'b':
        return name(kMonths, letter == 'b' ? 3 : Text::npos, month);
      case 'W':
      case 'a':
        return name(kWeekdays, letter == 'a' ? 3 : Text::npos, ignored);
      case 'd':
      case 'e':
        return number(day, 2);
      case 'D':
        return number(day, 2) && (word("th") || word("st") || word("nd") || word("rd"));
      case 'H':
      case 'k':
        return number(hour, 2);
      case 'h':
      case 'I':
      case 'l':
        return number(hour, 2) && hour >= 1 && hour <= 12 && (hour %= 12) >= 0;
      case 'i':
        return number(minute, 2);
      case 's':
      case 'S':
        return number(second, 2);
      case 'p':
        return word("AM") || (word("PM") && (hour += 12));
      case 'T':
        return scan("%H:%i:%s");
      case 'r':
        return scan("%h:%i:%s %p");
      case 'f': {
        const size_t before = text.size();
        const bool found = number(micros, 6);
        for (size_t digits = before - text.size(); digits < 6; digits++) micros *= 10;
        return found;
      }
      default:
        return text::take(text, letter);
    }
  }

  bool scan(Text pattern) {
    for (; !pattern.empty(); pattern.remove_prefix(1)) {
      text = text::trimmed(text);
      if (text.empty()) return true;
      if (pattern[0] == ' ') continue;
      if (!(pattern.size() > 1 && text::take(pattern, '%') ? field(pattern[0])
                                                           : text::take(text, pattern[0])))
        return false;
    }
    return true;
  }
};

optional<Int> scan(Text text, Text pattern) {
  Scanner s{text};
  const bool valid = s.scan(pattern) && s.year >= 0 && s.month >= 1 && s.month <= 12 &&
                     s.day >= 1 && s.day <= monthLength(s.year, s.month) && s.hour < 24 &&
                     s.minute < 60 && s.second < 60;
  if (!valid) return nullopt;
  return daysOf(s.year, s.month, s.day) * kDayMicros +
         ((s.hour * 60 + s.minute) * 60 + s.second) * kSecondMicros + s.micros;
}

optional<Int> toDatetime(Text text) {
  text = text::trimmed(text);
  if (const auto micros = parseMicros(text)) return inRange(*micros);
  const bool compact =
      (text.size() == 8 || text.size() == 14) && std::ranges::all_of(text, text::isDigit);
  return compact ? scan(text, "%Y%m%d%H%i%s") : nullopt;
}

}  // namespace

// All take microseconds, unless they say otherwise.
void addDateFunctions(Registry& registry) {
  registry.add("to_datetime", [](Text a) { return toDatetime(a); });
  registry.add("to_date", [](Int a) { return dayOf(a); });
  registry.add("datetime_text", [](Arena& arena, Int a) {
    return format(a, a % kSecondMicros ? "%Y-%m-%d %T.%f" : "%Y-%m-%d %T", arena);
  });
  registry.add("date_format",
               [](Arena& arena, Int a, Text pattern) { return format(a, pattern, arena); });
  registry.add("str_to_date", [](Text a, Text pattern) { return scan(a, pattern); });
  registry.add("year", [](Int a) { return Moment(a).year; });
  registry.add("quarter", [](Int a) { return (Moment(a).month + 2) / 3; });
  registry.add("month", [](Int a) { return Moment(a).month; });
  registry.add("day", [](Int a) { return Moment(a).day; });
  registry.add("hour", [](Int a) { return Moment(a).hour(); });
  registry.add("minute", [](Int a) { return Moment(a).minute(); });
  registry.add("second", [](Int a) { return Moment(a).second(); });
  registry.add("microsecond", [](Int a) { return Moment(a).time % kSecondMicros; });
  registry.add("weekday", [](Int a) { return Moment(a).weekday(); });
  registry.add("dayofweek", [](Int a) { return (Moment(a).weekday() + 1) % 7 + 1; });
  registry.add("dayofyear", [](Int a) { return Moment(a).dayOfYear(); });
  registry.add("week", [](Int a) { return Moment(a).sundayWeek(); });
  registry.add("weekofyear", [](Int a) { return Moment(a).isoWeek(); });
  registry.add("last_day", [](Int a) {
    const Moment moment(a);
    return daysOf(moment.year, moment.month, monthLength(moment.year, moment.month));
  });
  registry.add("add_months", [](Int a, Int count) { return addMonths(a, count); });
  registry.add("add_time",
               [](Int a, Int count, Int unit) { return inRange(a + Wide{count} * unit); });
  registry.add("months_between", [](Int from, Int to) { return monthsBetween(from, to); });
}

}  // namespace spillway::query
