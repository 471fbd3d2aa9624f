#include "text/notation.h"

namespace spillway::text {
namespace {

using Text = std::string_view;

// The two ways that values are tried in. A year first has to be stated.
template <class Choice>
constexpr Choice kOne = static_cast<Choice>(1);
template <class Choice>
constexpr Choice kOther = static_cast<Choice>(2);

template <class Choice>
constexpr Choice opposite(Choice choice) {
  return choice == kOne<Choice> ? kOther<Choice> : kOne<Choice>;
}

std::string conflict(DecimalMark mark) {
  return std::string("though other values have a decimal ") +
         (mark == DecimalMark::kPoint ? "point" : "comma") +
         ". Correct the value, or set the decimalMark option (--decimal-mark)";
}

std::string conflict(DateOrder order) {
  return std::string("though other dates have the ") +
         (order == DateOrder::kDayFirst ? "day" : "month") +
         " first. Correct the value, or set the dateOrder option (--date-order)";
}

}  // namespace

std::optional<Text> Notation::respell(Text text, DecimalMark mark, Respelling& room) const {
  return respellNumber(text, mark, spelling_.onlyCurrency(), room);
}

std::optional<Text> Notation::respell(Text text, DateOrder order, Respelling& room) const {
  return respellDate(text, order, spelling_.typeStated, room);
}

DecimalMark Notation::presume(Text text, DecimalMark) const {
  if (!spelling_.doubtsPoint && text.find(',') == text.npos) return DecimalMark::kPoint;
  throw Unclear{
      "which is ambiguous: it may have a thousands separator or a decimal mark, and no other value "
      "tells which. Set the decimalMark option (--decimal-mark) to \".\" or \",\""};
}

DateOrder Notation::presume(Text text, DateOrder) const {
  // No country writes the month first with dots.
  if (text.find('.') < text.find_first_of("/-")) return DateOrder::kDayFirst;
  throw Unclear{
      "which is ambiguous: the day or the month may be first, and no other date tells which. Set "
      "the dateOrder option (--date-order) to dmy or mdy"};
}

// The only way in which `text` can be read, if there is just one.
template <class Choice>
Choice Notation::shownBy(Text text) const {
  Respelling room;
  const bool one = respell(text, kOne<Choice>, room).has_value();
  const bool other = respell(text, kOther<Choice>, room).has_value();
  return one == other ? Choice::kUnknown : one ? kOne<Choice> : kOther<Choice>;
}

// The first value that tells decides, whichever thread asks and from where in the input.
template <class Choice>
Choice Notation::settle(Text text, std::atomic<Choice>& settled) {
  std::lock_guard lock(surveying_);
  Choice choice = settled;
  bool& inVain = surveyedInVain_[std::is_same_v<Choice, DateOrder>];
  if (choice == Choice::kUnknown && survey_ && !inVain) {
    survey_([&](Text value) { return (choice = shownBy<Choice>(value)) != Choice::kUnknown; });
    inVain = choice == Choice::kUnknown;
  }
  if (choice == Choice::kUnknown) choice = shownBy<Choice>(text);
  if (choice == Choice::kUnknown) choice = presume(text, choice);
  return settled = choice;
}

template <class Choice>
std::optional<Text> Notation::read(Text text, std::atomic<Choice>& settled, bool stated,
                                   Respelling& room) {
  Respelling spare;
  Choice choice = settled.load(std::memory_order_relaxed);
  if (choice == Choice::kUnknown) {
    const auto plain = respell(text, kOne<Choice>, room);
    if (plain == respell(text, kOther<Choice>, spare)) return plain;
    choice = settle(text, settled);
  }
  const auto plain = respell(text, choice, room);
  if (!plain && !stated && respell(text, opposite(choice), spare)) throw Unclear{conflict(choice)};
  return plain;
}

void Notation::surveyNow(const Survey& survey) {
  if (!spelling_.inDoubt) return;
  survey([&](Text value) {
    const auto mark = shownBy<DecimalMark>(value);
    const auto order = shownBy<DateOrder>(value);
    if (mark_ == DecimalMark::kUnknown) mark_ = mark;
    if (order_ == DateOrder::kUnknown) order_ = order;
    return mark != DecimalMark::kUnknown || order != DateOrder::kUnknown;
  });
}

std::optional<Text> Notation::number(Text text, Respelling& room) {
  return read(text, mark_, spelling_.markStated, room);
}

std::optional<Text> Notation::date(Text text, Respelling& room) {
  return read(text, order_, spelling_.orderStated, room);
}

}  // namespace spillway::text
