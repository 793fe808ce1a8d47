// Every text in English and Chinese. A key that ends in _takes says what that field accepts.
const AN_ADDRESS = ["an address such as 192.168.1.20", "有效的地址，例如 192.168.1.20"];
const MILLIVOLTS = ["a whole number from 0 to 4800", "0 至 4800 的整数"];
const TEXTS = {
  other_language: ["中文", "English"],
  log_in: ["Log in", "登录"],
  log_out: ["Log out", "退出"],
  live: ["Live", "实时"],
  inputs: ["Inputs", "输入设置"],
  network: ["Network", "网络"],
  password: ["Password", "密码"],
  lost: ["Offline", "已断开"],
  on: ["On", "开"],
  off: ["Off", "关"],
  set: ["Set", "设置"],
  save: ["Save", "保存"],
  save_and_restart: ["Save and restart", "保存并重启"],

  analog_inputs: ["Analog inputs", "模拟量输入"],
  digital_inputs: ["Digital inputs", "开关量输入"],
  outputs: ["Outputs", "输出"],
  power_on: ["Outputs at power-on", "上电输出值"],
  trend_help: ["The last minute. Tap an input to hide or show it.", "最近一分钟。点击通道可隐藏或显示。"],
  over_range: ["over range", "超量程"],
  open_loop: ["open loop", "回路断线"],
  chip_fault: ["chip fault", "芯片故障"],
  disabled: ["disabled", "已禁用"],

  ao_mv: ["AO (mV)", "AO(mV)"],
  ao_mv_takes: MILLIVOLTS,
  ao_power_on_mv: ["AO at power-on (mV)", "AO 上电值（mV）"],
  ao_power_on_mv_takes: MILLIVOLTS,
  data_format: ["Data format", "数据格式"],
  engineering: ["Engineering units", "工程单位"],
  percent: ["% of full scale", "满量程百分比"],
  hex: ["Hexadecimal", "十六进制补码"],
  from_4_ma: ["4 mA shows 0", "4 mA 显示为 0"],
  display_digits: ["Decimal point", "小数点"],
  display_full_scale: ["Digits sent at full scale", "满量程显示值"],
  display_help: [
    "These shape the text of ASCII replies only, not what is measured. Enter the five digits without the point: 20000 with 00.000 sends +20.000 at full scale.",
    "以上设置只改变 ASCII 应答的文本，不改变测量范围。请输入不带小数点的五位数字：20000 配合 00.000，满量程时发送 +20.000。",
  ],
  display_full_scale_takes: ["a whole number from 0 to 99999", "0 至 99999 的整数"],
  rate: ["Readings per second, in all", "每秒采样次数（所有通道合计）"],
  channel_mask: ["Enabled channels", "启用的通道"],

  name: ["Module name", "模块名称"],
  name_takes: ["1 to 32 printable characters", "1 至 32 个可打印字符"],
  mac: ["MAC address", "MAC 地址"],
  mac_takes: [
    "a unicast address such as 02:12:34:56:78:9A, or nothing",
    "单播地址，例如 02:12:34:56:78:9A，或留空",
  ],
  ip: ["IP address", "IP 地址"],
  ip_takes: ["a host's address within the subnet, such as 192.168.1.20", "子网内的主机地址，例如 192.168.1.20"],
  netmask: ["Subnet mask", "子网掩码"],
  netmask_takes: ["a mask that fits the address, such as 255.255.255.0", "与地址匹配的掩码，例如 255.255.255.0"],
  gateway: ["Gateway", "网关"],
  gateway_takes: AN_ADDRESS,
  work_mode: ["Work mode", "工作方式"],
  tcp_server: ["TCP server", "TCP 服务器"],
  tcp_client: ["TCP client", "TCP 客户端"],
  local_port: ["Local port", "本地端口"],
  local_port_takes: ["1 to 65535, but not 80", "1 至 65535（80 除外）"],
  remote_host: ["Remote server", "远程服务器"],
  remote_host_takes: AN_ADDRESS,
  remote_port: ["Remote port", "远程端口"],
  remote_port_takes: ["1 to 65535", "1 至 65535"],
  upload: ["Automatic upload", "自动上传"],
  upload_ms: ["Upload interval (ms)", "上传间隔（ms）"],
  upload_ms_takes: ["10 to 86400000", "10 至 86400000"],
  restart_help: ["A restart sets the outputs to their power-on values.", "重启后输出将恢复为上电值。"],

  new_password: ["New password", "新密码"],
  new_password_takes: ["6 to 64 characters, other than 123456", "6 至 64 个字符（123456 除外）"],
  repeat: ["New password again", "确认新密码"],
  repeat_takes: ["the same as the new password", "与新密码相同的内容"],
  password_help: [
    "It guards this page only. The data port has no password.",
    "密码仅保护本页面，数据端口没有密码。",
  ],

  factory_password: ["This module still has the factory password. Change it.", "本模块仍在使用出厂密码，请修改。"],
  lost_banner: ["The connection is lost. Trying again…", "连接已断开，正在重试…"],
  safe_state: [
    "The master fell silent, and the outputs took their power-on values.",
    "主站通信超时，输出曾恢复为上电值。",
  ],
  saved: ["Saved.", "已保存。"],
  restarting: ["Saved. The module restarts; log in again.", "已保存。模块正在重启，请重新登录。"],
  moved: ["Saved. The module restarts at http://{0}/", "已保存。模块正在重启，新地址为 http://{0}/"],
  moved_by_dhcp: [
    "Saved. The module restarts, and takes its address from your DHCP server.",
    "已保存。模块正在重启，地址将由 DHCP 服务器分配。",
  ],
  bad_value: ["{0}: enter {1}. Nothing was changed.", "{0}：请输入{1}。未作任何更改。"],
  wrong_password: ["The password is wrong.", "密码错误。"],
  too_many_guesses: ["Too many wrong passwords. Wait {0} s.", "密码错误次数过多，请等待 {0} 秒。"],
  login_needed: ["The login has ended. Log in again.", "登录已失效，请重新登录。"],
  foreign_origin: ["Open this page by the module's IP address.", "请通过模块的 IP 地址打开本页面。"],
  device_failure: ["A chip or the flash failed. Nothing was changed.", "芯片或闪存故障。未作任何更改。"],
  no_answer: ["The module did not answer. Check what it has now.", "模块没有应答，请核对当前状态。"],
};

let isChinese = (localStorage.language || navigator.language).startsWith("zh");

function text(key, ...values) {
  return (TEXTS[key]?.[+isChinese] ?? key).replace(/\{(\d)\}/g, (_, index) => values[index]);
}

function translate() {
  document.documentElement.lang = isChinese ? "zh" : "en";
  for (const element of document.querySelectorAll("[data-text]")) {
    element.textContent = text(element.dataset.text);
  }
}
