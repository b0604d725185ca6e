export default {
  template: `
    <label class="drop" :class="{ over, busy }" tabindex="0" @keydown.enter="$refs.input.click()"
      @dragover.prevent="over = true" @dragleave="over = false" @drop.prevent="sendAll($event.dataTransfer.files)">
      <input ref="input" type="file" :accept="accept" :multiple="multiple" @change="sendAll($event.target.files)" />
      <q-spinner v-if="busy" size="28px" /><q-icon v-else name="upload_file" size="28px" />
      <span><b>{{ label }}</b><small>{{ hint }}</small></span>
    </label>`,
  props: { label: String, hint: String, accept: String, url: String, most: Number, tooLarge: String, multiple: Boolean },
  data: () => ({ over: false, busy: false }),
  methods: {
    async sendAll(files) {
      this.over = false;
      if (this.busy) return;
      for (const file of [...files].slice(0, this.multiple ? undefined : 1)) await this.send(file);
    },
    async send(file) {
      if (file.size > this.most) return this.$emit("done", { refused: this.tooLarge });
      this.busy = true;
      try {
        const reply = await fetch(`${this.url}&name=${encodeURIComponent(file.name)}`, { method: "POST", body: file });
        this.$emit("done", await reply.json());
      } finally {
        this.busy = false;
        if (this.$refs.input) this.$refs.input.value = "";
      }
    },
  },
};
