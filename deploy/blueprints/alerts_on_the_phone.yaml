blueprint:
  name: Hearthwise alerts on the phone
  description: >-
    Sends each alert to a phone with the Home Assistant app, also one that was raised while Home Assistant was
    restarting. "Seen" on the notification acknowledges it. It can first ask the resident aloud whether all is
    well. Make one automation for each phone.
  domain: automation
  homeassistant:
    min_version: 2024.11.0
  input:
    attention:
      name: Home
      description: Its "Needs attention" sensor.
      selector:
        entity:
          filter: {integration: mqtt, domain: binary_sensor, device_class: problem}
    phone:
      name: Phone
      selector:
        device:
          filter: {integration: mobile_app}
    severities:
      name: Alerts to send
      default: [urgent, warning]
      selector:
        select:
          multiple: true
          options: [urgent, warning, info]
    unwatched_after:
      name: Warn when Hearthwise has been offline for
      default: {minutes: 10}
      selector:
        duration:
    unwatched_is_loud:
      name: That warning sounds on a silenced phone
      default: true
      selector:
        boolean:
    asking:
      name: Ask the resident first
      description: An urgent alert never waits for this.
      collapsed: true
      input:
        ask:
          name: How to ask
          description: >-
            For example "Text-to-speech: Speak", with "Are you all right? Please move about if you are."
            With several phones, give it in one automation only.
          default: []
          selector:
            action:
        answer_within:
          name: Time to answer
          description: The phone is told only if the warning is still open after this long.
          default: {minutes: 0}
          selector:
            duration:
        ask_about:
          name: Warnings to ask about
          description: The names of their rules. Movement ends these two.
          default: [UnusuallyQuiet, WhereaboutsUnknown]
          selector:
            text:
              multiple: true

mode: parallel
max: 100

variables:
  attention: !input attention
  severities: !input severities
  unwatched_is_loud: !input unwatched_is_loud
  ask_about: !input ask_about
  phone: !input phone
  is_iphone: "{{ device_attr(phone, 'manufacturer') == 'Apple' }}"
  # Apple refuses a tag of over 64 bytes, which an entity's id can be.
  status_tag: "hearthwise-{{ device_id(attention) }}"
  home: "{{ device_attr(attention, 'name_by_user') or device_attr(attention, 'name') or 'Hearthwise' }}"
  seen: "HEARTHWISE_SEEN:{{ attention }}:"

triggers:
  # The sensor is retained and lists every open alert, so it misses none. The event entity would.
  - {id: changed, trigger: state, entity_id: !input attention, attribute: alerts}
  # It may have come back before the automations did, or not at all.
  - {id: started, trigger: homeassistant, event: start}
  - {id: answered, trigger: event, event_type: mobile_app_notification_action}

actions:
  - choose:
      - conditions: {condition: trigger, id: answered}
        sequence:
          - condition: "{{ (trigger.event.data.get('action') | string).startswith(seen) }}"
          - wait_template: "{{ has_value(attention) }}"
          - action: mqtt.publish
            data:
              topic: "{{ state_attr(attention, 'acknowledge_topic') }}"
              # In quotes, or an id that looks like a number would be taken for one.
              payload: "{{ trigger.event.data.action.removeprefix(seen) | tojson }}"
              qos: 1

      - conditions: "{{ not has_value(attention) }}"
        sequence:
          - wait_template: "{{ has_value(attention) }}"
            timeout: !input unwatched_after
          - condition: "{{ not wait.completed }}"
          - domain: mobile_app
            type: notify
            device_id: !input phone
            title: "{{ home }}"
            message: Hearthwise is offline, so nobody is being watched over.
            data:
              tag: "{{ status_tag }}"
              priority: high
              ttl: 0
              channel: "{{ 'alarm_stream' if unwatched_is_loud else 'Hearthwise' }}"
              push:
                interruption-level: "{{ 'critical' if unwatched_is_loud else 'active' }}"
          - wait_template: "{{ has_value(attention) }}"
          # iOS does not let a critical notification be replaced.
          - if: "{{ is_iphone and unwatched_is_loud }}"
            then:
              - domain: mobile_app
                type: notify
                device_id: !input phone
                continue_on_error: true
                message: clear_notification
                data: {tag: "{{ status_tag }}"}
          - domain: mobile_app
            type: notify
            device_id: !input phone
            title: "{{ home }}"
            message: Hearthwise is back.
            data: {tag: "{{ status_tag }}", alert_once: true, push: {interruption-level: passive}}

    default:
      - variables:
          before: >-
            {{ (trigger.from_state.attributes.get('alerts') or [] if trigger.get('from_state') else [])
               | rejectattr('acknowledged') | list }}
          listed: >-
            {{ (trigger.to_state.attributes.get('alerts') if trigger.get('to_state')
                else state_attr(attention, 'alerts')) or [] }}
          waiting: "{{ listed | rejectattr('acknowledged') | list }}"
          raised: "{{ waiting | rejectattr('id', 'in', before | map(attribute='id') | list) | list }}"
          # A warning and the urgent alert that follows it are one incident, with one notification and one end.
          ended: >-
            {{ before | rejectattr('incident', 'in', waiting | map(attribute='incident') | list)
               | sort(attribute='severity') | unique(attribute='incident') | list }}
          questions: >-
            {{ (raised + ended) | selectattr('severity', 'eq', 'warning') | selectattr('rule', 'in', ask_about)
               | list }}
          asked: "{{ raised | select('in', questions) | list }}"
      # Side by side, so that neither a speaker that fails nor the time to answer holds up another alert.
      - parallel:
          - if: "{{ asked | count > 0 }}"
            then: !input ask

          - sequence:
              - repeat:
                  for_each: "{{ raised | reject('in', questions) | selectattr('severity', 'in', severities) | list }}"
                  sequence:
                    - &tell
                      domain: mobile_app
                      type: notify
                      device_id: !input phone
                      continue_on_error: true
                      title: "{{ home }}"
                      message: "{{ repeat.item.message }}"
                      data:
                        tag: "hearthwise-{{ repeat.item.incident }}"
                        actions: [{action: "{{ seen }}{{ repeat.item.id }}", title: Seen}]
                        # An urgent alert sounds on a silenced phone: these three for Android, and `push` for iOS.
                        priority: high
                        ttl: 0
                        channel: "{{ 'alarm_stream' if repeat.item.severity == 'urgent' else 'Hearthwise' }}"
                        push:
                          interruption-level: "{{ 'critical' if repeat.item.severity == 'urgent' else 'active' }}"
              - repeat:
                  for_each: "{{ ended | reject('in', questions) | selectattr('severity', 'in', severities) | list }}"
                  sequence:
                    - if: "{{ is_iphone and repeat.item.severity == 'urgent' }}"
                      then:
                        - domain: mobile_app
                          type: notify
                          device_id: !input phone
                          continue_on_error: true
                          message: clear_notification
                          data: {tag: "hearthwise-{{ repeat.item.incident }}"}
                    # The notification stays, quietly, so that whoever looks later still learns of it.
                    - &tell_its_end
                      domain: mobile_app
                      type: notify
                      device_id: !input phone
                      continue_on_error: true
                      title: "{{ home }}"
                      message: >-
                        {{ 'Seen' if repeat.item.id in (state_attr(attention, 'alerts') or []) | map(attribute='id')
                           else 'Over' }}: {{ repeat.item.message }}
                      data:
                        tag: "hearthwise-{{ repeat.item.incident }}"
                        alert_once: true
                        push: {interruption-level: passive}

          # Only this run knows whether the phone was told of such a warning, so it also tells of its end.
          - sequence:
              - condition: "{{ asked | count > 0 and 'warning' in severities }}"
              - delay: !input answer_within
              - variables:
                  unanswered: >-
                    {% set open = (state_attr(attention, 'alerts') or []) | rejectattr('acknowledged')
                       | map(attribute='id') | list %}
                    {% set worse = (state_attr(attention, 'alerts') or []) | selectattr('severity', 'eq', 'urgent')
                       | map(attribute='incident') | list if 'urgent' in severities else [] %}
                    {{ asked | selectattr('id', 'in', open) | rejectattr('incident', 'in', worse) | list
                       if has_value(attention) else asked }}
              - repeat:
                  for_each: "{{ unanswered }}"
                  sequence: [*tell]
              - repeat:
                  for_each: "{{ unanswered }}"
                  sequence:
                    - wait_template: >-
                        {{ repeat.item.incident not in (state_attr(attention, 'alerts') or [])
                           | rejectattr('acknowledged') | map(attribute='incident') }}
                    # When Hearthwise is back from being offline, another run takes over.
                    - condition: "{{ has_value(attention) }}"
                    - *tell_its_end
