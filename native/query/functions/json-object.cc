#include "query/functions/json-object.h"

#include <tuple>

#include "query/functions/characters.h"

namespace spillway::query {
namespace {

struct Member {
  Text name;
  Text whole;

  auto order() const { return std::tuple(name.size(), name, whole.data()); }
};

// The place of the quote that closes the one at `at`.
size_t stringEnd(Text json, size_t at) {
  for (at++; at < json.size() && json[at] != '"'; at++) at += json[at] == '\\';
  return at;
}

Member firstMember(Text members) {
  const size_t nameEnd = stringEnd(members, 0);
  size_t at = nameEnd + 1;
  for (int64_t depth = 0; at < members.size() && (depth > 0 || members[at] != ','); at++) {
    const char c = members[at];
    depth += (c == '[' || c == '{') - (c == ']' || c == '}');
    if (c == '"') at = stringEnd(members, at);
  }
  return {members.substr(0, nameEnd), members.substr(0, at)};
}

}  // namespace

Text objectOfMembers(Text members, Arena& arena) {
  memory::Vector<Member> all(arena.account());
  for (size_t at = 0; at < members.size(); at += all.back().whole.size() + 1)
    all.push_back(firstMember(members.substr(at)));
  std::ranges::sort(all, {}, &Member::order);

  TextBuilder object(arena, members.size() + all.size() + 2);
  object << '{';
  for (size_t i = 0; i < all.size(); i++) {
    if (i + 1 == all.size()) {
      object << all[i].whole;
    } else if (all[i].name != all[i + 1].name) {
      object << all[i].whole << ", ";
    }
  }
  return (object << '}').text();
}

}  // namespace spillway::query
