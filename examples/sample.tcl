# Draws a picture and writes it in the format of its extension: wish sample.tcl FILE

package require Tk
package require ferrotype
wm withdraw .

image create photo sample -data {
    <svg xmlns="http://www.w3.org/2000/svg" width="1600" height="1000" viewBox="0 0 160 100">
      <linearGradient id="sky" x2="0" y2="1">
        <stop stop-color="#1d3557"/>
        <stop offset=".55" stop-color="#e07a5f"/>
        <stop offset=".75" stop-color="#f2cc8f"/>
      </linearGradient>
      <filter id="glow" x="-1" y="-1" width="3" height="3"><feGaussianBlur stdDeviation="3"/></filter>
      <rect width="160" height="100" fill="url(#sky)"/>
      <circle cx="112" cy="56" r="14" fill="#fff3d6" filter="url(#glow)"/>
      <circle cx="112" cy="56" r="9" fill="#fffaf0"/>
      <path d="M0 70 22 52 38 62 62 42 90 66 120 60 160 72V100H0Z" fill="#6d597a"/>
      <path d="M0 80Q30 64 62 76T160 74V100H0Z" fill="#3d405b"/>
      <path d="M0 88Q50 98 96 86T160 90V100H0Z" fill="#22223b"/>
      <text x="12" y="24" font-family="serif" font-size="14" fill="#fdf6e9">Ferrotype</text>
    </svg>
}
ferrotype save [lindex $argv 0] sample
exit
