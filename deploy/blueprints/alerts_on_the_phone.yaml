blueprint:
  name: Hearthwise alerts on the phone
  description: >-
    Sends each alert to a phone with the Home Assistant app, also one that was raised while Home Assistant was
    restarting. "Seen" on the notification acknowledges it. Make one automation for each phone.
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

mode: parallel
max: 100

variables:
  attention: !input attention
  severities: !input severities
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
            data: {tag: "{{ attention }}", priority: high, ttl: 0}
          - wait_template: "{{ has_value(attention) }}"
          - domain: mobile_app
            type: notify
            device_id: !input phone
            title: "{{ home }}"
            message: Hearthwise is back.
            data: {tag: "{{ attention }}", alert_once: true, push: {interruption-level: passive}}

    default:
      - variables:
          before: >-
            {{ (trigger.from_state.attributes.get('alerts') or [] if trigger.get('from_state') else [])
               | selectattr('severity', 'in', severities) | rejectattr('acknowledged') | list }}
          listed: >-
            {{ (trigger.to_state.attributes.get('alerts') if trigger.get('to_state')
                else state_attr(attention, 'alerts')) or [] }}
          waiting: "{{ listed | selectattr('severity', 'in', severities) | rejectattr('acknowledged') | list }}"
      - repeat:
          for_each: "{{ waiting | rejectattr('id', 'in', before | map(attribute='id') | list) | list }}"
          sequence:
            - variables:
                urgent: "{{ repeat.item.severity == 'urgent' }}"
            - domain: mobile_app
              type: notify
              device_id: !input phone
              continue_on_error: true
              title: "{{ home }}"
              message: "{{ repeat.item.message }}"
              data:
                tag: "hearthwise-{{ repeat.item.id }}"
                actions: [{action: "{{ seen }}{{ repeat.item.id }}", title: Seen}]
                # An urgent alert sounds on a phone that is silenced: these three for Android, and `push` for iOS.
                priority: high
                ttl: 0
                channel: "{{ 'alarm_stream' if urgent else 'Hearthwise' }}"
                push:
                  interruption-level: "{{ 'critical' if urgent else 'active' }}"
      # The notification stays, quietly, so that whoever looks later still learns of it.
      - repeat:
          for_each: "{{ before | rejectattr('id', 'in', waiting | map(attribute='id') | list) | list }}"
          sequence:
            - domain: mobile_app
              type: notify
              device_id: !input phone
              continue_on_error: true
              title: "{{ home }}"
              message: >-
                {{ 'Seen' if repeat.item.id in listed | map(attribute='id') else 'Over' }}: {{ repeat.item.message }}
              data:
                tag: "hearthwise-{{ repeat.item.id }}"
                alert_once: true
                push: {interruption-level: passive}
