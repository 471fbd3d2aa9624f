// The words of a text, as a FULLTEXT index and MATCH see them.
#pragma once

#include "query/functions/function.h"
#include "query/operators/operator.h"

namespace spillway::query {

void addWordFunctions(Registry& registry);

// From rows of a document's number and its texts, gives each word that is indexed, the document's
// number, and how often the word is in it.
NodePtr readWords(PlanReader& reader);

}  // namespace spillway::query
