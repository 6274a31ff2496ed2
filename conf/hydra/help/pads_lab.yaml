defaults:
  - default

app_name: pads-lab
template: |
  == Config groups (GROUP=OPTION) ==

  $APP_CONFIG_GROUPS
  == Config (KEY=VALUE) ==

  $CONFIG
  ${hydra.help.footer}
